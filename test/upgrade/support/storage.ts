/** Dumps a deployment's storage, and loads a dump into an empty deployment. Both need the `bare` Worker running. */

/** Returns D1 as SQL with one statement per line, and every Durable Object that stores something. */
export async function dumpStorage(deployment) {
  const worker = deployment.worker();
  const env = await worker.getEnv();
  const column = async (query) => (await env.DB.prepare(query).raw()).flat();

  const ownSchema = "FROM sqlite_schema WHERE sql IS NOT NULL AND name NOT GLOB '_cf_*' AND name NOT GLOB 'sqlite_*'";
  const statements = (await column(`SELECT sql ${ownSchema} ORDER BY rowid`)).map(toOneLine);
  for (const table of await column(`SELECT name ${ownSchema} AND type = 'table' ORDER BY rowid`)) {
    const values = (await column(`SELECT name FROM pragma_table_info('${table}')`)).map((name) => `quote(${name})`);
    const rows = await column(`SELECT ${values.join(" || ', ' || ")} FROM ${table}`);
    statements.push(...rows.map((row) => `INSERT INTO ${table} VALUES (${row})`));
  }

  const objects = [];
  for (const binding of deployment.objects) {
    for (const id of await worker.listDurableObjectIds(binding)) {
      const stored = JSON.parse(await stubOf(env, { binding, id }).dump());
      if (Object.keys(stored.values).length > 0) objects.push({ binding, id, ...stored });
    }
  }
  return { database: statements.map((statement) => `${statement};\n`).join(""), objects };
}

export async function loadStorage(deployment, { database, objects }) {
  const env = await deployment.worker().getEnv();
  await env.DB.exec(database.trim());
  for (const object of objects) await stubOf(env, object).load(object);
}

/** Comments are removed first, because on one line a comment would hide the rest of the statement. */
function toOneLine(sql) {
  return sql.replace(/--.*/g, "").replace(/\s+/g, " ");
}

function stubOf(env, { binding, id }) {
  return env[binding].get(env[binding].idFromString(id));
}
