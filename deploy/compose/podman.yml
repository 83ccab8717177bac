# Add this to docker-compose.yml on Podman, which does not apply Compose's systempaths=unconfined.
# Podman's default seccomp profile already allows what bubblewrap needs, so it stays on.
services:
  agent:
    security_opt: !override ["no-new-privileges:true", apparmor=unconfined, "unmask=/proc/*"]
