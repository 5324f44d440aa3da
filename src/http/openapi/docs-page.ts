// Swagger UI at /docs. The two functions here run in the browser, from their source text, so they use nothing around them.
import swaggerUi, { type FastifySwaggerUiConfigOptions } from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';

type Component<Props> = (props: Props) => unknown;

interface React {
  createElement(type: unknown, props: object | null, ...children: unknown[]): unknown;
  useState(initial: boolean): [boolean, (value: boolean) => void];
}

/** An Immutable.js list. */
interface ParameterList {
  size: number;
  filter(keep: (parameter: { get(key: string): string }) => boolean): ParameterList;
}

interface System {
  fn: { getSampleSchema(schema: unknown, type: string, config: unknown, example: unknown): unknown };
  specSelectors: { specJson(): { getIn(path: string[]): { keySeq(): { toArray(): string[] } } | undefined } };
  oas3Selectors: { activeExamplesMember(...place: string[]): string };
  oas3Actions: Record<
    'setActiveExamplesMember' | 'setRetainRequestBodyValueFlag' | 'setRequestBodyValue',
    (change: object) => void
  >;
}

interface TypeChoice {
  value: string;
  pathMethod: string[];
}

function plugin({ React: { createElement, useState } }: { React: React }): object {
  const COMMON = ['objective', 'size', 'idempotency-key'];
  const MOST_SHOWN = 5;
  document.head.insertAdjacentHTML(
    'beforeend',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
  );
  const dark = matchMedia('(prefers-color-scheme: dark)');
  const followScheme = (): boolean => document.documentElement.classList.toggle('dark-mode', dark.matches);
  dark.addEventListener('change', followScheme);
  followScheme();
  const home = location.pathname.replace(/docs\/?$/, '');
  return {
    afterLoad({ fn }: System): void {
      const { getSampleSchema } = fn;
      // NDJSON has "json" in its name, and would be sent as one quoted string.
      fn.getSampleSchema = (schema, type, config, example) =>
        typeof example === 'string' ? example : getSampleSchema(schema, type, config, example);
    },
    statePlugins: {
      oas3: {
        wrapActions: {
          // The chosen example would stay chosen under a content type that lacks it, and the body would be "string".
          setRequestContentType:
            (original: (choice: TypeChoice) => void, system: System) => (choice: TypeChoice) => {
              const { value, pathMethod } = choice;
              const path = ['paths', ...pathMethod, 'requestBody', 'content', value, 'examples'];
              const names = system.specSelectors.specJson().getIn(path)?.keySeq().toArray() ?? [];
              const body = 'requestBody';
              if (
                names.length > 0 &&
                !names.includes(system.oas3Selectors.activeExamplesMember(...pathMethod, body, body))
              )
                system.oas3Actions.setActiveExamplesMember({
                  name: names[0],
                  pathMethod,
                  contextType: body,
                  contextName: body,
                });
              // An edited body would be kept, and sent as the new type.
              system.oas3Actions.setRetainRequestBodyValueFlag({ value: false, pathMethod });
              system.oas3Actions.setRequestBodyValue({ value: undefined, pathMethod });
              return original(choice);
            },
        },
      },
    },
    wrapComponents: {
      InfoContainer: (Original: Component<object>) => (props: object) =>
        createElement(
          'div',
          null,
          createElement('a', { className: 'home', href: home }, '← Playground'),
          createElement(Original, props),
        ),
      // NDJSON has "json" in its name, and would be headed by a complaint that it does not parse.
      responseBody: (Original: Component<object>) => (props: { contentType?: string }) =>
        createElement(
          Original,
          props.contentType?.includes('ndjson') ? { ...props, contentType: 'text/plain' } : props,
        ),
      parameters: (Original: Component<object>) => (props: { parameters: ParameterList }) => {
        const [all, showAll] = useState(false);
        const { parameters } = props;
        if (parameters.size <= MOST_SHOWN) return createElement(Original, props);
        const common = parameters.filter((parameter) => COMMON.includes(parameter.get('name')));
        const label = all ? 'Hide the rare parameters' : `Show all ${parameters.size} parameters`;
        const toggle = {
          type: 'button',
          className: 'btn rare',
          'aria-expanded': all,
          onClick: () => showAll(!all),
        };
        return createElement(
          'div',
          null,
          createElement('button', toggle, label),
          createElement(Original, { ...props, parameters: all ? parameters : common }),
        );
      },
    },
  };
}

/** Swagger UI sends an empty part for each file that was not chosen. */
function dropEmptyParts(request: { body?: unknown }): object {
  const { body } = request;
  if (body instanceof FormData) for (const [name, value] of [...body]) if (value === '') body.delete(name);
  return request;
}

const STYLE = `
.swagger-ui .home { display: inline-block; margin-top: 20px; color: #1558b0; }
html.dark-mode .swagger-ui .home { color: #8ab8ff; }
html.dark-mode .swagger-ui :is(.btn.rare, .examples-select__section-label) { color: #e4e6e6; }
html.dark-mode { color-scheme: dark; }
html.dark-mode body { background: #1c2022; }
.swagger-ui .info { margin: 20px 0; }
.swagger-ui .btn.rare { margin: 10px 20px; }
.swagger-ui .parameter__empty_value_toggle { display: none; }
.swagger-ui textarea { min-height: 180px; }
@media (max-width: 640px) {
  .swagger-ui .wrapper { padding: 0 8px; }
  .swagger-ui .table-container, .swagger-ui .responses-inner { padding: 10px; }
  .swagger-ui .opblock .opblock-section-header { flex-wrap: wrap; gap: 8px; }
  .swagger-ui table, .swagger-ui tbody, .swagger-ui tr, .swagger-ui table tbody tr td { display: block; width: 100%; }
  .swagger-ui table tbody tr td:first-of-type { max-width: none; }
  .swagger-ui thead, .swagger-ui table tbody tr td.response-col_links { display: none; }
  .swagger-ui select, .swagger-ui input, .swagger-ui label, .swagger-ui .content-type-wrapper { max-width: 100%; min-width: 0; }
  .swagger-ui .response-control-media-type, .swagger-ui .response-control-examples { max-width: 100%; }
  .swagger-ui .response-controls { flex-wrap: wrap; }
}`;

/** The plugin's own policy upgrades every request to HTTPS, which leaves the page blank on a plain HTTP host. */
const POLICY =
  "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; object-src 'none'; frame-ancestors 'self'";

export async function registerDocsPage(app: FastifyInstance): Promise<void> {
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    staticCSP: POLICY,
    theme: { title: 'matchproof API', css: [{ filename: 'matchproof.css', content: STYLE }] },
    uiConfig: {
      layout: 'BaseLayout',
      // An open list of schemas takes seconds to draw.
      defaultModelsExpandDepth: 0,
      plugins: [plugin],
      requestInterceptor: dropEmptyParts,
    } as FastifySwaggerUiConfigOptions,
  });
}
