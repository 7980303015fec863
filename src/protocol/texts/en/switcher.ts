/** Texts for `<OrgSwitcher>`. Only apps that use that component download them. */
export const switcher = {
  choose: "Choose organisation",
  switch: "switch organisation",
  none: "You are in no organisation.",
  notLoaded: "Your organisations did not load. Close this menu and try again.",
  manage: "Your organisations",
  manageOne: "Members and settings",
  create: "New organisation",
};
