/** The words of single sign-on and of the second factor. */
export const englishAccounts = {
  "login.singleSignOn": "Sign in with your company account",
  "login.with": "Sign in with {provider}",
  "login.refused": "That account has no access here. If you need it, ask whoever runs this site.",
  "login.providerFailed":
    "The sign-in service did not answer as it should. Try again; if it keeps happening, tell whoever runs this site.",
  "login.providerStale": "That sign-in has expired, or began in another browser. Please sign in again.",
  "login.noPasswords": "Passwords are turned off here. Everyone signs in with their company account.",

  "users.singleSignOn": "Single sign-on",
  "users.external":
    "This user signs in with a company account, which decides their role each time. They have no password here, and if removed, come back with their next sign-in.",
  "users.noLongerAdmin":
    "Nothing was changed, because another administrator has just removed you or changed your role.",

  "factor.title": "Second factor",
  "factor.ask": "Enter the code from your authenticator app. If you do not have it at hand, use a recovery code.",
  "factor.setUp":
    "Scan this picture with an authenticator app, and enter the code that it shows. You will then need a code each time you sign in.",
  "factor.required": "Your role needs a second factor.",
  "factor.manage": {
    one: "Your second factor is on, and you have {count} recovery code left. To change anything, enter a code.",
    other: "Your second factor is on, and you have {count} recovery codes left. To change anything, enter a code.",
  },
  "factor.codesTitle": "Your recovery codes",
  "factor.codes": "Keep these in a safe place: they are not shown again. Each one lets you in once without your app.",
  "factor.kept": "I have kept them",
  "factor.qrCode": "QR code for your authenticator app",
  "factor.key": "Or type this key into the app:",
  "factor.code": "Code from the app",
  "factor.anyCode": "Code or recovery code",
  "factor.wrongCode": "That code is wrong, or has been used. Wait for the next one, and try again.",
  "factor.confirm": "Sign in",
  "factor.turnOn": "Turn it on",
  "factor.renew": "Get new recovery codes",
  "factor.turnOff": "Turn it off",
  "factor.turnedOff": "Your second factor is off.",
  "factor.recoveryUsed": {
    one: "You signed in with a recovery code, and have {count} left.",
    other: "You signed in with a recovery code, and have {count} left.",
  },
  "factor.stale": "This page was out of date, because a sign-in began in another tab. Enter a code again.",
} as const;
