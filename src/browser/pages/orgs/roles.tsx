import { mayManage } from "../../../protocol/roles.ts";
import { Select } from "../form/select.tsx";
import { config } from "../shell/site.ts";
import { lookUp, orgTexts } from "../shell/texts.ts";

/** The display name of a role. Custom roles from `ORG_ROLES` are shown as the operator named them. */
export function roleName(role: string): string {
  return lookUp(orgTexts.roles, role) ?? role;
}

/** A select with the roles that a member with `userRole` may assign. */
export function RoleSelect({ userRole, value = "member" }: { userRole: string; value?: string }) {
  const roles = (config.orgRoles ?? []).filter((role) => mayManage(userRole, role));
  // If the role is no longer configured, the browser would select the first option, which is the highest role.
  const chosen = roles.includes(value) ? value : "member";
  return (
    <Select name="role" label={orgTexts.role} value={chosen} choices={roles.map((role) => [role, roleName(role)])} />
  );
}
