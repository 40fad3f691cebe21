/** The words of single sign-on and of the second factor. */
export const germanAccounts = {
  "login.singleSignOn": "Mit dem Firmenkonto anmelden",
  "login.with": "Mit {provider} anmelden",
  "login.refused": "Dieses Konto hat hier keinen Zugang. Wenden Sie sich bei Bedarf an die Administration.",
  "login.providerFailed":
    "Der Anmeldedienst hat nicht richtig geantwortet. Versuchen Sie es erneut. Passiert es wieder, sagen Sie der Administration Bescheid.",
  "login.providerStale":
    "Diese Anmeldung ist abgelaufen oder hat in einem anderen Browser begonnen. Bitte melden Sie sich erneut an.",
  "login.noPasswords": "Passwörter sind hier abgeschaltet. Alle melden sich mit ihrem Firmenkonto an.",

  "users.singleSignOn": "Single Sign-on",
  "users.external":
    "Diese Person meldet sich mit einem Firmenkonto an, das jedes Mal ihre Rolle bestimmt. Sie hat hier kein Passwort und kehrt nach dem Entfernen mit der nächsten Anmeldung zurück.",
  "users.noLongerAdmin":
    "Nichts wurde geändert, weil Sie soeben entfernt wurden oder eine andere Rolle bekommen haben.",

  "factor.title": "Zweiter Faktor",
  "factor.ask":
    "Geben Sie den Code aus Ihrer Authenticator-App ein. Ist sie nicht zur Hand, nehmen Sie einen Wiederherstellungscode.",
  "factor.setUp":
    "Scannen Sie dieses Bild mit einer Authenticator-App und geben Sie den angezeigten Code ein. Danach brauchen Sie bei jeder Anmeldung einen Code.",
  "factor.required": "Ihre Rolle braucht einen zweiten Faktor.",
  "factor.manage": {
    one: "Ihr zweiter Faktor ist eingeschaltet, und Sie haben noch {count} Wiederherstellungscode. Geben Sie für Änderungen einen Code ein.",
    other:
      "Ihr zweiter Faktor ist eingeschaltet, und Sie haben noch {count} Wiederherstellungscodes. Geben Sie für Änderungen einen Code ein.",
  },
  "factor.codesTitle": "Ihre Wiederherstellungscodes",
  "factor.codes":
    "Bewahren Sie diese Codes sicher auf: Sie werden nicht noch einmal gezeigt. Mit jedem kommen Sie einmal ohne Ihre App hinein.",
  "factor.kept": "Ich habe sie aufbewahrt",
  "factor.qrCode": "QR-Code für Ihre Authenticator-App",
  "factor.key": "Oder tippen Sie diesen Schlüssel in die App:",
  "factor.code": "Code aus der App",
  "factor.anyCode": "Code oder Wiederherstellungscode",
  "factor.wrongCode":
    "Dieser Code ist falsch oder schon benutzt. Warten Sie auf den nächsten und versuchen Sie es erneut.",
  "factor.confirm": "Anmelden",
  "factor.turnOn": "Einschalten",
  "factor.renew": "Neue Wiederherstellungscodes erzeugen",
  "factor.turnOff": "Ausschalten",
  "factor.turnedOff": "Ihr zweiter Faktor ist ausgeschaltet.",
  "factor.recoveryUsed": {
    one: "Sie haben sich mit einem Wiederherstellungscode angemeldet und haben noch {count}.",
    other: "Sie haben sich mit einem Wiederherstellungscode angemeldet und haben noch {count}.",
  },
  "factor.stale":
    "Diese Seite war veraltet, weil in einem anderen Tab eine Anmeldung begann. Geben Sie erneut einen Code ein.",
};
