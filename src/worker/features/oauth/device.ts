import * as z from "zod/mini";
import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { Asking } from "../../../protocol/oauth-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { readAsked, showAsked } from "./asked.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { discoverClient } from "./clients/document.ts";
import { type Client, findClient } from "./clients/store.ts";
import { listConsents } from "./consents.ts";
import { addDevice, answerDevice, DEVICE_SECONDS, type Device, findDevice, INTERVAL_SECONDS } from "./devices.ts";
import { openGrant, requestOver } from "./grants/open.ts";
import { limitUserCodes } from "./limits.ts";
import { limitCalls, oauthError, readForm, rfcRoute } from "./rfc.ts";

export const startDevice = rfcRoute({
  method: "POST",
  path: "/oauth/device",
  summary: "Begin the device flow (RFC 8628 §3.1).",
  async handle(c) {
    await limitCalls(c);
    const form = await readForm(c);
    const client = await authenticateClient(c, form, discoverClient);
    if (!client.mayUseDevices) throw oauthError("unauthorized_client", "This client may not use the device flow.");
    const { deviceCode, userCode } = await addDevice(c, client.id, readAsked(c, form));
    const page = `${c.settings.publicUrl}${PAGES_PATH}/device`;
    const codes = {
      device_code: deviceCode,
      user_code: userCode,
      expires_in: DEVICE_SECONDS,
      interval: INTERVAL_SECONDS,
    };
    return {
      status: 200,
      json: { ...codes, verification_uri: page, verification_uri_complete: `${page}?code=${userCode}` },
    };
  },
});

const userCode = z.string().check(z.maxLength(100));

export const inspectDevice = route({
  method: "POST",
  path: "/oauth/device/request",
  level: "full",
  summary: "Tell what the device with this user code asks for. It spends nothing.",
  body: z.object({ userCode }),
  reply: Asking,
  async handle(c, { user, body }) {
    const { device, client } = await requireDevice(c, user.uid, body.userCode);
    return showAsked(c, client, device);
  },
});

export const answerDeviceRequest = route({
  method: "POST",
  path: "/oauth/device/consent",
  // RFC 8628 §5.4: the code may be a stranger's, so no earlier consent counts and no client is exempt.
  level: "fresh",
  summary: "Allow or deny the device with this user code.",
  body: z.object({ userCode, allow: z.boolean() }),
  reply: Success,
  async handle(c, { body, ...signin }) {
    const { device, client } = await requireDevice(c, signin.user.uid, body.userCode);
    if (!body.allow) {
      await commit(c.env.DB, answerDevice(device, "denied")).catch(onConflict(requestOver()));
      return SUCCESS;
    }
    const [consent] = await listConsents(c.env.DB, signin.user, client.id);
    const tokenId = `${c.env.AUTH_TOKENS.newUniqueId()}`;
    const opening = { ...device, tokenId, client, consent, code: { digest: device.codeDigest } };
    await openGrant(c, signin, { ...opening, writes: answerDevice(device, tokenId) }).catch(onConflict(requestOver()));
    return SUCCESS;
  },
});

async function requireDevice(
  c: RequestContext,
  uid: string,
  typed: string,
): Promise<{ device: Device; client: Client }> {
  const device = await findDevice(c, typed);
  await limitUserCodes(c, uid, !device);
  const client = device && (await findClient(c, device.clientId));
  if (device && client) return { device, client };
  throw new ApiError("invalid_request", { reason: "wrongUserCode", field: "userCode" });
}
