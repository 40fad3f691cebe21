import { builtInRoles } from "../schema/roles.js";
import type { OidcSettings, SignInSettings } from "../schema/sign-in.js";
import { readRoleNames } from "./actions.js";
import type { Setting } from "./setting.js";

export function readSignIn(root: Setting): SignInSettings {
  const [oidc, secondFactor, customRoles] = [root.at("oidc"), root.at("secondFactor"), root.at("roles").names()];
  const allRoles = [...builtInRoles.map(({ name }) => name), ...customRoles];
  const { value } = secondFactor;
  return {
    oidc: oidc.isSet ? readOidc(oidc) : undefined,
    takesPasswords: oidc.at("passwords").flag() ?? true,
    secondFactorRoles:
      typeof value === "boolean" ? (value ? allRoles : []) : (readRoleNames(secondFactor, customRoles) ?? []),
  };
}

function readOidc(setting: Setting): OidcSettings {
  setting.names(["issuer", "clientId", "clientSecret", "scope", "redirectUri", "label", "user", "passwords"]);
  const need = (name: string): string => setting.at(name).text() || setting.fail(`needs "${name}".`);
  const issuer = need("issuer");
  const { protocol, hostname } = URL.parse(issuer) ?? {};
  if (protocol !== "https:" && !(protocol === "http:" && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname!))) {
    setting
      .at("issuer")
      .fail("must be an address that starts with https://. Only a provider on this machine may use http://.");
  }
  const redirectUri = setting.at("redirectUri").text();
  if (redirectUri !== undefined && !/^https?:\/\/[^?#]+\/-\/oidc\/callback$/.test(redirectUri)) {
    setting.at("redirectUri").fail('must be the whole address of this site, followed by "/-/oidc/callback".');
  }
  const scopes = (setting.at("scope").text() ?? "email profile").split(/\s+/).filter(Boolean);
  return {
    issuer,
    clientId: need("clientId"),
    clientSecret: setting.at("clientSecret").text(),
    scope: [...new Set(["openid", ...scopes])].join(" "),
    redirectUri,
    label: setting.at("label").text(),
    user:
      setting.at("user").callable<OidcSettings["user"]>() ??
      setting.fail('needs "user", a function that gives a role to those who may sign in.'),
  };
}
