# nginx serves a page from a claim, which an init container fills. It needs a node that runs images.
apiVersion: v1
kind: ConfigMap
metadata:
  name: site
data:
  default.conf: |
    server {
      listen 80;
      root /site;
    }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: site
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 100Mi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: site
  annotations:
    stark/on-change: signal:HUP # nginx reloads when the ConfigMap changes
spec:
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: site}
  template:
    metadata:
      labels: {app: site}
    spec:
      initContainers:
        - name: first-page
          image: busybox:1.37
          command: [sh, -c, "[ -e /site/index.html ] || echo hello > /site/index.html; chmod -R a+rX /site"]
          volumeMounts:
            - {name: site, mountPath: /site}
      containers:
        - name: nginx
          image: nginx:1.27
          ports:
            - {name: http, containerPort: 80}
          readinessProbe:
            httpGet: {port: http}
            periodSeconds: 1
          volumeMounts:
            - {name: conf, mountPath: /etc/nginx/conf.d}
            - {name: site, mountPath: /site, readOnly: true}
      volumes:
        - name: conf
          configMap: {name: site}
        - name: site
          persistentVolumeClaim: {claimName: site}
---
apiVersion: v1
kind: Service
metadata:
  name: site
spec:
  selector: {app: site}
  ports:
    - {port: 80, targetPort: http}
