# A WebSocket opens with 101.
openapi/openapi.json:
  operation-2xx-response:
    - "#/paths/~1v1~1sessions~1{id}~1stream/get/responses"
