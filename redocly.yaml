extends:
  - recommended-strict
telemetry: off
rules:
  # The probes have no way to be asked wrongly.
  operation-4xx-response: off
