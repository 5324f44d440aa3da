// What the solver asks of HiGHS, wherever that runs. Only its types are imported, so the caller hands it in.
import type { Highs as Library, Model } from 'highs';

/** `feasible` means that the solution meets every constraint, but HiGHS stopped before it had proven it best. */
export type Ending = 'optimal' | 'feasible' | 'unsolved';

export type Calls = Pick<
  Model,
  | 'addCols'
  | 'addRows'
  | 'changeColsBounds'
  | 'changeColsCost'
  | 'changeColsIntegrality'
  | 'changeRowBounds'
  | 'clearIntegrality'
  | 'getSolution'
> & {
  /** Begins an empty model. */
  open(): void;
  run(options: Record<string, number | string>): Ending;
};

export interface Highs {
  /** Lets HiGHS load while the caller does other work. */
  prepare(): void;
  /** If `checkpoint` throws, the model is lost. */
  call<Name extends keyof Calls>(
    checkpoint: () => void,
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): ReturnType<Calls[Name]>;
}

const FEASIBLE_SOLUTION = 2;
const OPTIMAL_MODEL = 7;

/** WebAssembly memory is not collected, so each library's last model is kept until it can be disposed of. */
const models = new WeakMap<Library, Model>();

function answer(library: Library, name: keyof Calls, args: unknown[]): unknown {
  if (name === 'open') {
    models.get(library)?.dispose();
    const fresh = library.createModel();
    models.set(library, fresh);
    return fresh.options.set({ output_flag: false });
  }
  const model = models.get(library) as Model;
  if (name !== 'run') return Reflect.apply(model[name], model, args);
  model.options.set(args[0] as Parameters<Calls['run']>[0]);
  model.zeroAllClocks();
  const { modelStatus } = model.run();
  if (model.info.get('primal_solution_status') !== FEASIBLE_SOLUTION) return 'unsolved';
  return modelStatus === OPTIMAL_MODEL ? 'optimal' : 'feasible';
}

/** Runs the loaded `highs` package on the caller's own thread, where only its time limit can stop a call. */
export function highsInThisThread(library: Library): Highs {
  return {
    prepare() {},
    call(checkpoint, name, ...args) {
      checkpoint();
      return answer(library, name, args) as ReturnType<Calls[typeof name]>;
    },
  };
}
