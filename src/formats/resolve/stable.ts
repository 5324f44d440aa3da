// Reads the columns' side of a stable matching, and checks the rules that such a problem can have.
import { quote } from '../../model/errors.js';
import { OBJECTIVES, type Problem, type Stability } from '../../model/problem.js';
import { type AmountSpec, FINITE, readAmounts } from './amounts.js';
import type { Draft, ReadContext } from './context.js';
import { checkIsNoHeader } from './demands.js';
import { badField, badParameter, oneOf } from './faults.js';
import type { Graph } from './graph.js';
import { vertexLabel } from './ids.js';
import { forEachPair, readPairValues } from './pair-values.js';
import { unclear } from './questions.js';

function readPriority(priority: unknown, { rows }: Graph, context: ReadContext): Float64Array {
  checkIsNoHeader(priority, 'priority');
  // No number is a safe default for somebody's mark, so a gap is an error and not a question.
  const spec: AmountSpec = { place: 'priority', unit: FINITE, vertices: rows, rest: ['', Number.NaN] };
  const amounts = readAmounts(priority, spec, { ...context, asStated: true });
  const lacking = amounts.findIndex(Number.isNaN);
  if (lacking >= 0)
    throw badField('priority', `lacks the ${vertexLabel(rows, lacking)}. Give every row one.`);
  return amounts;
}

export function resolveStability(draft: Draft, graph: Graph, context: ReadContext): Stability {
  const { colValues, priority, favour = 'rows' } = draft;
  if (colValues === undefined && priority === undefined)
    throw badParameter(
      'priority',
      "A stable matching needs the columns' side too: their own rankings of the rows, or a number for each row, such as a mark.",
    );
  if (colValues !== undefined && priority !== undefined)
    throw badField('priority', "is given beside the columns' own rankings. Leave one of the two out.");
  if (draft.colObjective === undefined) {
    const choices = [
      { label: 'Higher is better, as with marks', set: { colObjective: 'max' } },
      { label: 'Lower is better, as with ranks', set: { colObjective: 'min' } },
    ];
    const text = 'The columns judge the rows by numbers. Which do they prefer?';
    throw unclear('col_objective', {}, text, choices);
  }
  const colObjective = oneOf(draft.colObjective, OBJECTIVES, 'colObjective');
  return {
    colValues:
      priority === undefined
        ? readPairValues(colValues, 'colValues', colObjective, graph, context)
        : { kind: 'rows', amounts: readPriority(priority, graph, context) },
    colObjective,
    favour: oneOf(favour, ['rows', 'cols'] as const, 'favour'),
  };
}

/** A group has one ranking of the rows, or it could not say whom to turn away. */
function checkGroupsAgree(
  { rows, cols }: Graph,
  attribute: string,
  { colValues }: Stability,
  context: ReadContext,
): void {
  const { groups, groupOf } = cols.side.attributes?.get(attribute) ?? { groups: [], groupOf: [] };
  if (colValues.kind === 'rows') return;
  const lastRow = new Int32Array(groups.length).fill(-1);
  const lastValue = new Float64Array(groups.length);
  forEachPair(colValues, [rows.side.count, cols.side.count], context, (row, col, value) => {
    const group = groupOf[col];
    if (group < 0) return;
    if (lastRow[group] === row && lastValue[group] !== value)
      throw badField(
        'quotas',
        `needs the columns of a group to value a row alike, but those of ${quote(groups[group])} give the ${vertexLabel(rows, row)} both ${lastValue[group]} and ${value}.`,
      );
    lastRow[group] = row;
    lastValue[group] = value;
  });
}

export function checkStableRules(
  { quotas = [] }: Problem,
  stable: Stability,
  graph: Graph,
  context: ReadContext,
): void {
  if (graph.cols.side.minLoad)
    throw badField('colLoad', 'gives a least load, but in a stable matching a column has only a max.');
  if (quotas.length === 0) return;
  const [{ attribute }] = quotas;
  const misfit = quotas.findIndex(
    (quota) => quota.side !== 'cols' || quota.each || quota.min !== 0 || quota.attribute !== attribute,
  );
  if (misfit >= 0)
    throw badField(
      `quotas[${misfit}]`,
      'does not fit a stable matching, which takes only a max for the groups of one attribute of the columns.',
    );
  if (stable.favour === 'cols')
    throw badField('favour', 'cannot be the columns where they have quotas.', [
      { label: 'Favour the rows', set: { favour: 'rows' } },
    ]);
  checkGroupsAgree(graph, attribute, stable, context);
}
