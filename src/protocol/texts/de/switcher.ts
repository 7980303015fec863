import type { switcher as english } from "../en/switcher.ts";

export const switcher: typeof english = {
  choose: "Organisation wählen",
  switch: "Organisation wechseln",
  none: "Sie sind in keiner Organisation.",
  notLoaded: "Ihre Organisationen wurden nicht geladen. Schließen Sie das Menü und versuchen Sie es erneut.",
  manage: "Ihre Organisationen",
  manageOne: "Mitglieder und Einstellungen",
  create: "Neue Organisation",
};
