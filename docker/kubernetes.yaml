# Replicas that share a PostgreSQL of yours. Push the image, name it below, and create the secret:
#   kubectl create secret generic matchproof --from-file=database-url --from-file=api-keys
apiVersion: apps/v1
kind: Deployment
metadata:
  name: matchproof
spec:
  replicas: 2
  selector:
    matchLabels: { app: matchproof }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app: matchproof }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      # The pause before SIGTERM, MATCHPROOF_SHUTDOWN_TIMEOUT_MS, and some to spare.
      terminationGracePeriodSeconds: 40
      # They would add variables named MATCHPROOF_*.
      enableServiceLinks: false
      automountServiceAccountToken: false
      containers:
        - name: matchproof
          image: registry.example.com/matchproof:0.3.0
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: { name: matchproof, key: database-url }
            - name: MATCHPROOF_API_KEYS
              valueFrom:
                secretKeyRef: { name: matchproof, key: api-keys }
          # A replica sizes its pool and its memory budget from the limits.
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          # It stays ready while the database is down, as solving goes on.
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 2
          lifecycle:
            # New connections still come for a moment after a pod is told to stop.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
---
apiVersion: v1
kind: Service
metadata:
  name: matchproof
spec:
  selector: { app: matchproof }
  ports:
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: matchproof
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: matchproof }
