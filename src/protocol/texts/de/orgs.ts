import type { orgTexts as english } from "../en/orgs.ts";

export const orgTexts: typeof english = {
  roles: { owner: "Inhaber", admin: "Admin", member: "Mitglied" },
  role: "Rolle",
  yourRole: (role) => `Ihre Rolle: ${role}`,

  title: "Ihre Organisationen",
  none: "Sie sind in keiner Organisation. Um einer beizutreten, öffnen Sie den Link in ihrer Einladung.",
  newOrg: "Neue Organisation",
  create: "Organisation erstellen",
  slug: "Kurzname",
  slugHint: "Für Links: a bis z, Ziffern und Bindestriche.",
  slugChangeHint: "Links mit dem alten Kurznamen funktionieren dann nicht mehr, und er wird nie wieder vergeben.",
  notices: {
    unknown: "Diese Organisation gibt es nicht, oder Sie sind dort kein Mitglied.",
    left: "Sie haben die Organisation verlassen.",
    deleted: "Die Organisation ist gelöscht.",
    deleting:
      "Die Organisation ist gelöscht. Bei einigen Mitgliedern greift das noch nicht; es läuft im Hintergrund weiter.",
  },

  members: "Mitglieder",
  you: "Sie",
  joined: (when) => `Beigetreten am ${when}`,
  findLabel: "Mitglied nach E-Mail-Adresse suchen",
  find: "Suchen",
  showAll: "Alle anzeigen",
  notFound: "Kein Mitglied hat diese Adresse.",
  changeRole: "Rolle ändern",
  ownRoleWarning: "Wenn Sie Ihre eigene Rolle herabsetzen, können Sie das nicht selbst rückgängig machen.",
  removeWarning: "Die Person verliert sofort ihren Zugang. Um zurückzukehren, braucht sie eine neue Einladung.",

  invitations: "Einladungen",
  noInvitations: "Keine Einladung ist offen.",
  invite: "Jemanden einladen",
  sendInvitation: "Einladung senden",
  sent: (email) => `Eine Einladung an ${email} ist unterwegs.`,
  resent: "Erneut gesendet. Nur der neue Link gilt.",
  expires: (when) => `Gilt bis ${when}`,
  withdraw: "Zurückziehen",

  settings: "Einstellungen",
  leaveTitle: "Ihre Mitgliedschaft",
  leaveOrDelete: "Verlassen oder löschen",
  leave: "Organisation verlassen",
  leaveWarning: "Sie verlieren sofort Ihren Zugang. Um zurückzukehren, brauchen Sie eine neue Einladung.",
  onlyOwner:
    "Sie sind der einzige Inhaber. Um auszutreten, machen Sie zuerst ein anderes Mitglied zum Inhaber, oder löschen Sie die Organisation.",
  delete: "Organisation löschen",
  deleteWarning:
    "Alle Mitglieder verlieren ihren Zugang, und offene Einladungen verfallen. Das lässt sich nicht rückgängig machen.",
  typeSlug: (slug) => `Geben Sie zur Bestätigung ${slug} ein`,
  notTheSlug: "Das ist nicht der Kurzname dieser Organisation.",

  invitedBy: "Eingeladen von",
  invitedAddress: "Einladung für",
  createToJoin: "Erstellen Sie Ihr Konto, um beizutreten.",
  createAndJoin: "Konto erstellen und beitreten",
  withoutPassword: "Ohne Passwort fortfahren",
  withoutPasswordHint: "Sie melden sich dann mit einem Code an, den wir Ihnen per E-Mail schicken.",
  signInToJoin: "Zu dieser Adresse gibt es ein Konto. Melden Sie sich an, um beizutreten.",
  joinIntro: "Die Mitglieder sehen dann Ihren Namen und Ihre E-Mail-Adresse.",
  join: "Beitreten",
  notNow: "Jetzt nicht",
  otherAccount: (email) =>
    `Sie sind als ${email} angemeldet. Melden Sie sich ab, um mit der eingeladenen Adresse fortzufahren.`,
  joinedTitle: "Sie sind Mitglied",
  over: (email) =>
    `Sie sind als ${email} angemeldet. Diese Einladung wurde verwendet, zurückgezogen oder ersetzt, oder sie ist abgelaufen. Falls Sie noch beitreten möchten, öffnen Sie die neueste, oder bitten Sie um eine neue.`,
  openAgain: (email) =>
    `Sie sind als ${email} angemeldet. Um beizutreten, öffnen Sie den Link in Ihrer Einladung noch einmal.`,

  section: "Organisationen",
  count: (count) =>
    `Sie sind in ${count > 1 ? `${count} Organisationen` : `${count ? "einer" : "keiner"} Organisation`}.`,
  ownRoles: (roles) => `Rollen: ${roles}`,
  needSuccessor: "Machen Sie zuerst ein anderes Mitglied zum Inhaber dieser Organisationen, oder löschen Sie sie:",
  goAlong: "Diese Organisationen haben kein anderes Mitglied und werden mit gelöscht:",
  keyOrg: "Gilt für",
  keyAnyOrg: "Alle Ihre Organisationen",
  keyOnlyFor: "Nur für",
};
