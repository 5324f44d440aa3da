import { useEffect, useState } from 'preact/hooks';

type ColourOf = (variable: string) => string;

const newReader = (): ColourOf => (variable) => getComputedStyle(document.body).getPropertyValue(variable);

/** Reads the style sheet's colours, for a canvas. It is a new function after a change between light and dark. */
export function useTheme(): ColourOf {
  const [colourOf, setColourOf] = useState(newReader);
  useEffect(() => {
    const dark = matchMedia('(prefers-color-scheme: dark)');
    const renew = (): void => setColourOf(newReader);
    dark.addEventListener('change', renew);
    return () => dark.removeEventListener('change', renew);
  }, []);
  return colourOf;
}
