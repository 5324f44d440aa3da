// What the page remembers lasts as long as the tab, so that people's names do not stay on a shared computer.
// A browser may forbid storage, or have no room. The page then works without it.

export function recall(key: string): string | undefined {
  try {
    return sessionStorage.getItem(key) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(key: string, text: string): void {
  try {
    // The old text goes first, so that it cannot come back if the new one does not fit.
    sessionStorage.removeItem(key);
    sessionStorage.setItem(key, text);
  } catch {}
}
