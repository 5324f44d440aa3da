import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { classes, figure } from '../format.js';
import { type Board, type Cell, keyOf, type Link, nameOf } from './board.js';
import { arithmetic } from './explain.js';
import type { Faults } from './faults.js';
import { DUALS_OF, type Look, lookOf, type Scene, type SideName } from './scene.js';

export interface PictureProps {
  board: Board;
  scene: Scene;
  faults: Faults;
}

interface HeatTableProps extends PictureProps {
  onToggle?(link: Link): void;
  onDual?(side: SideName, vertex: number, dual: number): void;
}

/** If a column has a longer name than this, all their names are turned upright. */
const LONGEST_LEVEL_NAME = 8;

const MOVES: Record<string, [number, number] | undefined> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

export function lookClasses(cell: Cell, look: Look): string {
  const { isChosen: chosen, isTight: tight, isBroken: broken, isMarked: marked } = look;
  return classes({ chosen, tight, broken, marked, barred: !cell.isAllowed || (look.isAside && !chosen) });
}

export function vertexClasses({ scene, faults }: PictureProps, side: SideName, vertex: number): string {
  return classes({ marked: scene.marked[side].has(vertex), broken: faults.vertices[side].has(vertex) });
}

function describe(board: Board, cell: Cell, look: Look): string {
  const facts = classes({
    chosen: look.isChosen,
    locked: cell.isLocked,
    tight: look.isTight,
    broken: look.isBroken,
  });
  const value = cell.isAllowed ? board.write(cell.value) : 'not allowed';
  return [`${nameOf(board, cell)}: ${value}`, ...facts.split(' ').filter(Boolean)].join(', ');
}

/** It keeps the text as typed while it has the focus, so that "-" or "1." is not rewritten. */
function DualInput(props: { name: string; dual: number; onChange?(dual: number): void }): JSX.Element {
  const [draft, setDraft] = useState<{ text: string; dual: number }>();
  const type = ({ currentTarget: { value, valueAsNumber } }: { currentTarget: HTMLInputElement }): void => {
    const dual = Number.isFinite(valueAsNumber) ? valueAsNumber : props.dual;
    setDraft({ text: value, dual });
    if (dual !== props.dual) props.onChange?.(dual);
  };
  const text = figure(props.dual).replaceAll('−', '-');
  return (
    <input
      style={{ '--characters': text.length }}
      type="number"
      step="any"
      aria-label={`Dual of ${props.name}`}
      value={draft?.dual === props.dual ? draft.text : text}
      disabled={!props.onChange}
      onInput={type}
      onBlur={() => setDraft(undefined)}
    />
  );
}

/** The matrix with the duals along its edges. It is one stop for Tab, and the arrow keys move within it. */
export function HeatTable(props: HeatTableProps): JSX.Element {
  const { board, scene, onToggle, onDual } = props;
  const [focused, setFocused] = useState<Link>({ row: 0, col: 0 });
  const [hovered, setHovered] = useState<Link>();
  const shown = board.cells[(hovered ?? focused).row][(hovered ?? focused).col];
  // A touch screen has no hover. So a tap only selects a cell, and the button below the table changes it.
  const isTouched = useRef(false);
  const press = (cell: Cell): void => {
    setFocused(cell);
    if (!isTouched.current) onToggle?.(cell);
  };

  const move = (event: KeyboardEvent & { currentTarget: HTMLElement }): void => {
    isTouched.current = false;
    const step = MOVES[event.key];
    if (!step) return;
    event.preventDefault();
    setHovered(undefined);
    const key = keyOf({ row: focused.row + step[0], col: focused.col + step[1] });
    event.currentTarget.closest('table')?.querySelector<HTMLElement>(`[data-pair="${key}"]`)?.focus();
  };

  const pairCell = (cell: Cell): JSX.Element => {
    const look = lookOf(board, scene, cell);
    return (
      <td key={cell.col}>
        <button
          type="button"
          class={`cell ${lookClasses(cell, look)}`}
          style={{ '--heat': cell.heat }}
          data-pair={keyOf(cell)}
          tabIndex={keyOf(cell) === keyOf(focused) ? 0 : -1}
          aria-label={describe(board, cell, look)}
          aria-pressed={look.isChosen}
          aria-disabled={!onToggle}
          onPointerDown={({ pointerType }) => {
            isTouched.current = pointerType !== 'mouse';
          }}
          onClick={() => press(cell)}
          onKeyDown={move}
          onFocus={() => setFocused(cell)}
          onPointerEnter={() => setHovered(cell)}
          onPointerLeave={() => setHovered(undefined)}
        >
          {board.write(cell.value)}
        </button>
      </td>
    );
  };

  const dualCell = (side: SideName, name: string, vertex: number): JSX.Element => (
    <td key={`dual ${vertex}`} class={`dual ${vertexClasses(props, side, vertex)}`}>
      <DualInput
        name={name}
        dual={board.round(scene.duals[DUALS_OF[side]][vertex])}
        onChange={onDual && ((dual) => onDual(side, vertex, dual))}
      />
    </td>
  );

  const heading = (side: SideName, name: string, vertex: number): JSX.Element => (
    <th key={vertex} scope={side === 'rows' ? 'row' : 'col'} class={vertexClasses(props, side, vertex)}>
      <bdi>{name}</bdi>
    </th>
  );

  return (
    <>
      <div class="scroller">
        <table
          class={classes({
            'heat-table': true,
            upright: board.colNames.some((name) => name.length > LONGEST_LEVEL_NAME),
            wide: board.colNames.length > 8,
          })}
          aria-label="Values, pairs and duals"
        >
          <thead>
            <tr>
              <td />
              {board.colNames.map((name, col) => heading('cols', name, col))}
              <th scope="col" class="dual">
                dual
              </th>
            </tr>
          </thead>
          <tbody>
            {board.rowNames.map((name, row) => (
              <tr key={row}>
                {heading('rows', name, row)}
                {board.cells[row].map(pairCell)}
                {dualCell('rows', name, row)}
              </tr>
            ))}
            <tr>
              <th scope="row" class="dual">
                dual
              </th>
              {board.colNames.map((name, col) => dualCell('cols', name, col))}
              <td />
            </tr>
          </tbody>
        </table>
      </div>
      <p class="arithmetic">
        <strong>{nameOf(board, shown)}:</strong> {arithmetic(board, scene, shown)}
      </p>
      {onToggle && (
        <button type="button" class="for-touch" onClick={() => onToggle(shown)}>
          {scene.chosen.has(keyOf(shown)) ? 'Drop' : 'Use'} this pair
        </button>
      )}
    </>
  );
}
