import { defineFeature, routesIn } from "../../feature.ts";
import * as routes from "./routes.ts";

/** Importing users from another system. Signing in with an imported hash is part of methods/password. */
export const userImport = defineFeature({ name: "import", routes: routesIn(routes) });
