import { Heading, Note } from "../../pages/shell/screen.tsx";
import { ShareBar } from "../parts/charts.tsx";
import { admin } from "../shell/admin.ts";
import { defineView } from "../shell/view.tsx";
import { formatCount, w } from "../shell/wording.ts";

/** This is a separate view because the count reads one database row for each imported user. */
export const imports = defineView(admin.importStatus, ({ imported, waiting, passwordsEnabled }) => (
  <>
    <Heading title={w.tabs.imports} />
    <div class="card stack">
      {imported > 0 ? (
        <>
          <dl class="facts pair">
            <div>
              <dt>{w.imports.imported}</dt>
              <dd class="figure">{formatCount(imported)}</dd>
            </div>
            <div>
              <dt>{w.imports.waiting}</dt>
              <dd class="figure">{formatCount(waiting)}</dd>
            </div>
          </dl>
          <ShareBar part={imported - waiting} whole={imported} />
          {waiting === 0 && <Note kind="success">{w.imports.done}</Note>}
          {waiting > 0 && passwordsEnabled && <Note>{w.imports.moving}</Note>}
          {waiting > 0 && !passwordsEnabled && <Note kind="caution">{w.imports.off}</Note>}
        </>
      ) : (
        <p>{w.imports.none}</p>
      )}
      <p class="muted">{w.imports.how}</p>
      <code class="command">npx splitkey import --help</code>
    </div>
  </>
));
