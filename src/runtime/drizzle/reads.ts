import type { Work } from './database'
import type { Row } from './loader'
import { createLoader } from './loader'
import type { RowSet, Selection } from './plan'
import { planFieldSelection, planRows, worstCase } from './plan'
import type { Call, Scope } from './scope'
import { announceReads } from './scope'
import { layOut, selectRows } from './select'

export async function readRows({ scope, entity, args }: Call): Promise<Row[]> {
  const selection = await planFieldSelection(scope, entity)
  const rows = await planRows(scope, entity, 1, args, scope.limit)
  await announceReads(scope)
  const mostRows = rows.limit * worstCase(selection)
  return scope.budget.schedule(mostRows, () => scope.connection.run(load(scope, rows, selection)))
}

function* load(scope: Scope, asked: RowSet, selection: Selection): Work<Row[]> {
  const rowsLeft = scope.budget.rowsLeft()
  const rows = { ...asked, limit: Math.min(asked.limit, rowsLeft + 1) }
  const layout = layOut(selection, rows.limit, rowsLeft)
  const loader = createLoader(scope)

  const results = yield selectRows(scope, rows, layout)
  const decoded = results.map(result => loader.decode(layout, JSON.parse(result.json), result))
  yield* loader.finish()
  return decoded
}
