import type { JSX } from 'preact';
import { Choice, FileButton, Fold, Switch, TextField } from '../fields.js';
import { demandsOf, namedSides } from '../result/names.js';
import { EXAMPLES } from './examples.js';
import {
  hasPart,
  hasRules,
  type Input,
  type InputProps,
  isPairing,
  isStable,
  type Source,
  settingsOf,
  withEarlierRules,
  withEditedSource,
  withNewSource,
  withSettings,
} from './input.js';
import { Quotas } from './quotas.js';
import { Answers } from './refusal.js';
import { idleRules, impliedSettings, READING, RULES, type Rule, type RuleName } from './rules.js';
import { SideTables } from './side-tables.js';
import type { Solved } from './solving.js';
import { TableBox } from './table-box.js';
import { type Drafts, OWN } from './use-drafts.js';

/** The rules that the form shows directly, as they suit this problem. The others are under "More rules". */
function openRules(input: Input, solved?: Solved): Partial<Record<RuleName, unknown>> {
  const { colMin } = settingsOf(input);
  const { problem, answer } = solved ?? {};
  const isRanked = answer?.reading?.layout === 'choices';
  const [rows, cols] = problem && 'rows' in problem ? [problem.rows, problem.cols] : [];
  const hasLeast = Number(colMin) > 1 || (cols?.minLoad as Float64Array)?.some((least) => least > 1);
  const sharesAttribute = [...(rows?.attributes?.keys() ?? [])].some((name) => cols?.attributes?.has(name));
  return {
    rowMin: true,
    rowMax: true,
    colMin: true,
    colMax: true,
    colOrNone: hasLeast || (problem && demandsOf(problem)?.orNone),
    goals: isRanked,
    draw: isRanked,
    scores: isRanked,
    unlisted: isRanked,
    priority: isRanked && ((problem && 'stable' in problem) || answer.reading?.ignored.length),
    colObjective: !hasPart(input, 'colChoices'),
    same: sharesAttribute,
    different: sharesAttribute,
    keepPenalty: true,
    weights: true,
  };
}

function Fields({ rules, input, onChange }: InputProps & { rules: [string, Rule][] }): JSX.Element {
  const [settings, implied] = [settingsOf(input), impliedSettings(input)];
  const isInTable = (name: string): boolean =>
    /^(row|col)M/.test(name) && input.sides.some(({ part }) => part === `${name.slice(0, 3)}Table`);
  const field = ([name, { label, options, placeholder, isCount, isWide }]: [string, Rule]): JSX.Element => {
    const common = {
      label,
      value: settings[name] ?? '',
      onChange: (value: string) => onChange(withSettings(input, { [name]: value })),
    };
    return options ? (
      <Choice key={name} {...common} isWide={isWide} options={{ '': 'Automatic', ...options }} />
    ) : (
      <TextField
        key={name}
        {...common}
        placeholder={implied[name] ?? (isInTable(name) ? 'as in its table' : placeholder)}
        inputMode={isCount ? 'decimal' : undefined}
      />
    );
  };
  return (
    <div class="field-grid">{rules.filter(([, rule]) => rule.applies?.(input) !== false).map(field)}</div>
  );
}

/** The title leaves out a rule that an answer has set, as the list of answers shows that. */
function FoldedFields({
  title,
  rules,
  ...props
}: InputProps & { title: string; rules: [string, Rule][] }): JSX.Element {
  const { input } = props;
  const settings = settingsOf(input);
  const inForce = rules.flatMap(([name, { label, options, applies }]) => {
    const value = input.settings[name];
    return value && value === settings[name] && applies?.(input) !== false
      ? `${label}: ${options?.[value] ?? value}`
      : [];
  });
  return (
    <Fold title={title} inForce={inForce}>
      <Fields rules={rules} {...props} />
    </Fold>
  );
}

/** Names the first row and the first column, since a table of choices or of pairs does not show which side is which. */
function SideNames({ solved }: { solved?: Solved }): JSX.Element {
  const sides = solved && 'rows' in solved.problem ? namedSides(solved) : [];
  return (
    <div>
      {['Rows', 'Columns'].map((name, at) => (
        <p key={name} class="note one-line">
          {name}: {sides[at]?.count > 0 && `${sides[at].nameOf(0)}, `}…
        </p>
      ))}
    </div>
  );
}

interface ProblemPanelProps {
  drafts: Drafts;
  /** The last result, which may be of an earlier input. It only decides what the form offers. */
  solved?: Solved;
  /** The objective of the result that is shown. The form shows it until the visitor sets one. */
  goal?: string;
  onFiles(files: File[]): void;
}

export function ProblemPanel({ drafts, solved, goal = '', onFiles }: ProblemPanelProps): JSX.Element {
  const { input, name, change } = drafts;
  const { source } = input;
  const props = { input, onChange: change };
  const { objective = goal, type, colMax } = settingsOf(input);
  const open = openRules(input, solved);
  const isOpen = ([rule]: [string, Rule]): unknown => open[rule as RuleName];
  const isTightest = colMax === 'tightest';
  const rules = Object.entries<Rule>(RULES).filter(([rule]) => rule !== 'colMax' || !isTightest);
  const hasSizes = solved && demandsOf(solved.problem);
  const idle = idleRules(input);
  const replace = (next: Source): void => drafts.start((before) => withNewSource(before, next));
  const names = [...EXAMPLES.map((example) => example.name), OWN];
  const about = EXAMPLES.find((example) => example.name === name)?.about;
  return (
    <section class="card panel" aria-label="Problem">
      <Choice
        label="Example"
        value={name}
        options={Object.fromEntries(names.map((each) => [each, each]))}
        onChange={drafts.open}
      />
      {about && (
        <p class="note">
          {about}{' '}
          {drafts.isChangedExample && (
            <button type="button" class="link" onClick={() => change()}>
              Undo my changes
            </button>
          )}
        </p>
      )}
      <TableBox
        label={source.name ? `Table: ${source.name}` : 'Table, or JSON'}
        source={source}
        rows={6}
        isSample={name !== OWN}
        onEdit={(edited) => change(withEditedSource(input, edited))}
        onReplace={replace}
      />
      <div class="toolbar">
        <FileButton text="Open files" onFiles={onFiles} />
        <p class="note">or drop CSV, Excel, npy…</p>
      </div>
      {drafts.replaced && (
        <p class="note">
          This took the place of {drafts.replaced.source.name ?? 'the table that you typed'}.{' '}
          <button type="button" class="link" onClick={drafts.undo}>
            Undo
          </button>
        </p>
      )}
      {input.earlier && !hasRules(input) && (
        <p class="note">
          This table starts with no rules.{' '}
          <button type="button" class="link" onClick={() => change(withEarlierRules(input))}>
            Use those of the last one
          </button>
        </p>
      )}
      <Answers {...props} />
      <Switch
        label={source.own?.objective ? 'Goal, as the JSON states it' : 'Goal'}
        value={objective}
        options={
          isStable(input)
            ? { min: 'Lower is better', max: 'Higher is better' }
            : { min: 'Least total', max: 'Greatest total' }
        }
        disabled={Boolean(source.own?.objective)}
        onChange={(chosen) => change(withSettings(input, { objective: chosen }))}
      />
      <Switch
        label="Match"
        value={type === 'pairing' ? type : ''}
        options={{ '': 'Rows to columns', pairing: 'Within one group' }}
        disabled={Boolean(source.own?.type)}
        onChange={(kind) => change(withSettings(input, { type: kind }))}
      />
      {!isPairing(input) && <SideNames solved={solved?.input.source === source ? solved : undefined} />}
      <Fields rules={rules.filter(isOpen)} {...props} />
      {(hasSizes || isTightest) && (
        <Switch
          label="The greatest load of a column"
          value={isTightest ? 'tightest' : ''}
          options={{ '': 'As I set it', tightest: 'As low as can be' }}
          onChange={(most) => change(withSettings(input, { colMax: most }))}
        />
      )}
      {idle.length > 0 && (
        <p class="note in-force">Set, but not used in this kind of match: {idle.join(' · ')}</p>
      )}
      <SideTables {...props} />
      {!isPairing(input) && (
        <Quotas {...props} problem={solved && 'rows' in solved.problem ? solved.problem : undefined} />
      )}
      <FoldedFields title="More rules" rules={rules.filter((rule) => !isOpen(rule))} {...props} />
      <FoldedFields title="How to read the table" rules={Object.entries(READING)} {...props} />
      <button
        type="button"
        class="primary to-result"
        onClick={({ currentTarget }) => currentTarget.closest('.panel')?.nextElementSibling?.scrollIntoView()}
      >
        See the result
      </button>
    </section>
  );
}
