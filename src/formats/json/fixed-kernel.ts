import { kernelLoader } from '../../model/kernel-loader.js';

/** Loads a kernel with a memory of its own. That never grows, so views of `buffer` stay valid. */
export function fixedKernel(
  wasmBase64: string,
  pages: number,
): { exports: WebAssembly.Exports; buffer: ArrayBuffer } {
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  return { exports: kernelLoader<WebAssembly.Exports>(wasmBase64)(memory), buffer: memory.buffer };
}
