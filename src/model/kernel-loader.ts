/** Gives a kernel's exports, bound to a memory. An address is a number, and so is a flag that comes back. */
export type KernelLoader<Calls> = (memory: WebAssembly.Memory, imports?: WebAssembly.Imports) => Calls;

/** Compiles on first use, so that a thread starts fast. The checker has a loader of its own. */
export function kernelLoader<Calls>(wasmBase64: string): KernelLoader<Calls> {
  let compiled: WebAssembly.Module | undefined;
  return (memory, imports) => {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(wasmBase64), (letter) => letter.charCodeAt(0)));
    return new WebAssembly.Instance(compiled, { ...imports, env: { memory } }).exports as Calls;
  };
}

/** Binding a kernel takes longer than a small solve, so each memory keeps what `bind` has made for it. */
export function oncePerMemory<Bound>(
  bind: (memory: WebAssembly.Memory) => Bound,
): (memory: WebAssembly.Memory) => Bound {
  const made = new WeakMap<WebAssembly.Memory, Bound>();
  return (memory) => {
    const bound = made.get(memory) ?? bind(memory);
    made.set(memory, bound);
    return bound;
  };
}
