import { useEffect, useState } from 'preact/hooks';

type ColourOf = (variable: string) => string;

const newReader = (): ColourOf => (variable) => getComputedStyle(document.body).getPropertyValue(variable);

/** Gives a reader of the style sheet's colours. It changes between light and dark mode, so that a canvas is redrawn. */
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
