import * as z from "zod/mini";
import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { Asking } from "../../../protocol/oauth-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { discoverClient } from "./clients/metadata-document.ts";
import { type Client, findClient } from "./clients/store.ts";
import { listConsents } from "./consent-store.ts";
import {
  createDeviceRequest,
  DEVICE_SECONDS,
  type DeviceRequest,
  findDeviceRequest,
  INTERVAL_SECONDS,
  recordDeviceDecision,
} from "./device-store.ts";
import { limitRequests, oauthEndpoint, oauthError, readForm } from "./endpoint.ts";
import { createGrant, requestExpiredError } from "./grants/create.ts";
import { limitUserCodes } from "./limits.ts";
import { describeRequest, readRequestedAccess } from "./requested-access.ts";

export const startDevice = oauthEndpoint({
  method: "POST",
  path: "/oauth/device",
  summary: "Start the device authorization flow (RFC 8628 §3.1).",
  async handle(c) {
    await limitRequests(c);
    const form = await readForm(c);
    const client = await authenticateClient(c, form, discoverClient);
    if (!client.mayUseDevices) throw oauthError("unauthorized_client", "This client may not use the device flow.");
    const { deviceCode, userCode } = await createDeviceRequest(c, client.id, readRequestedAccess(c, form));
    const page = `${c.settings.publicUrl}${PAGES_PATH}/device`;
    const json = {
      device_code: deviceCode,
      user_code: userCode,
      expires_in: DEVICE_SECONDS,
      interval: INTERVAL_SECONDS,
      verification_uri: page,
      verification_uri_complete: `${page}?code=${userCode}`,
    };
    return { status: 200, json };
  },
});

const userCode = z.string().check(z.maxLength(100));

export const inspectDevice = route({
  method: "POST",
  path: "/oauth/device/request",
  level: "full",
  summary: "Describe the request of the device with this user code. The code is not consumed.",
  body: z.object({ userCode }),
  reply: Asking,
  async handle(c, { user, body }) {
    const { device, client } = await requireDeviceRequest(c, user.uid, body.userCode);
    return describeRequest(c, client, device);
  },
});

export const answerDeviceRequest = route({
  method: "POST",
  path: "/oauth/device/consent",
  // RFC 8628 §5.4: the user code may come from an attacker's device, so every approval needs a recent sign-in, even for
  // a first-party client or one that was approved before.
  level: "fresh",
  summary: "Approve or deny the request of the device with this user code.",
  body: z.object({ userCode, allow: z.boolean() }),
  reply: Success,
  async handle(c, { body, ...session }) {
    const { device, client } = await requireDeviceRequest(c, session.user.uid, body.userCode);
    if (!body.allow) {
      await commit(c.env.DB, recordDeviceDecision(device, "denied")).catch(onConflict(requestExpiredError()));
      return SUCCESS;
    }
    const [consent] = await listConsents(c.env.DB, session.user, client.id);
    const tokenId = `${c.env.AUTH_TOKENS.newUniqueId()}`;
    const newGrant = { ...device, tokenId, client, consent, code: { digest: device.codeDigest } };
    await createGrant(c, session, { ...newGrant, writes: recordDeviceDecision(device, tokenId) }).catch(
      onConflict(requestExpiredError()),
    );
    return SUCCESS;
  },
});

async function requireDeviceRequest(
  c: RequestContext,
  uid: string,
  input: string,
): Promise<{ device: DeviceRequest; client: Client }> {
  const device = await findDeviceRequest(c, input);
  await limitUserCodes(c, uid, !device);
  const client = device && (await findClient(c, device.clientId));
  if (device && client) return { device, client };
  throw new ApiError("invalid_request", { reason: "wrongUserCode", field: "userCode" });
}
