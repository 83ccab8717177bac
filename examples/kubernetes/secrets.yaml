apiVersion: v1
kind: Namespace
metadata:
  name: shop
---
apiVersion: v1
kind: Secret
metadata:
  name: orders-db
  namespace: shop
data:
  DB_USER: b3JkZXJz # orders
stringData:
  DB_PASSWORD: not-a-real-password
  DB_PIN: 0123
---
apiVersion: v1
kind: Service
metadata:
  name: postgres
  namespace: shop
spec:
  ports:
    - port: 5432
---
apiVersion: v1
kind: Endpoints
metadata:
  name: postgres
  namespace: shop
subsets:
  - addresses:
      - ip: 127.0.0.1
    ports:
      - port: 5432
