apiVersion: v1
kind: ConfigMap
metadata: {name: store}
data:
  PORT: "8080"
  motd: |
    hello
binaryData:
  logo: AP8=
---
apiVersion: v1
kind: Service
metadata: {name: store}
spec:
  selector: {app: store}
  ports: [{port: 80, targetPort: http}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: store}
spec:
  replicas: 1
  serviceName: store
  selector:
    matchLabels: {app: store}
  template:
    metadata:
      labels: {app: store}
    spec:
      terminationGracePeriodSeconds: 0
      securityContext: {runAsUser: 1234, fsGroup: 2000}
      initContainers:
        - name: count
          image: IMAGE
          args: [sh, -c, "echo $(NAME) started >> /data/starts"]
          env:
            - name: NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
          volumeMounts: [{name: data, mountPath: /data}]
      containers:
        - name: web
          image: IMAGE
          command: [sh, -c, "exec httpd -f -p $PORT -h /data"]
          env:
            - name: PORT
              valueFrom: {configMapKeyRef: {name: store, key: PORT}}
          ports: [{name: http, containerPort: 8080}]
          readinessProbe: {httpGet: {port: http, path: /starts}, periodSeconds: 1}
          volumeMounts:
            - {name: data, mountPath: /data, readOnly: true}
            - {name: conf, mountPath: /conf}
            - {name: conf, mountPath: /etc/banner, subPath: motd}
            - {name: absent, mountPath: /absent}
      volumes:
        - {name: conf, configMap: {name: store}}
        - {name: absent, configMap: {name: absent, optional: true}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 1Gi}}
---
apiVersion: batch/v1
kind: Job
metadata: {name: fetch}
spec:
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: fetch
          image: IMAGE
          args: [sh, -c, "until timeout 2 wget -q -O - http://store/starts 2>/dev/null; do sleep 0.2; done"]
