package dev.stark.api;

import java.util.List;

/** Every route against every role. {@link RouteGuardsTest} fails if a route has no row here. */
public final class AccessTable {
    /** The columns: viewer, writer and admin of one namespace, then the same of all. "open" takes no access token. */
    private static final String TABLE = """
            GET    /live                              open
            GET    /health                            open
            GET    /ready                             open
            POST   /api/nodes/enrol                   open
            POST   /api/tokens/recover                open
            POST   /api/nodes/heartbeat               open
            POST   /api/nodes/report                  open
            GET    /metrics                           ---VWA
            GET    /api/status                        vwaVWA
            GET    /api/openapi.yaml                  vwaVWA
            GET    /registry/subjects                 vwaVWA
            GET    /registry/subjects/{name}/versions vwaVWA
            GET    /registry/subjects/{name}/versions/{number} vwaVWA
            GET    /registry/schemas/ids/{number}     vwaVWA
            GET    /registry/schemas/ids/{number}/versions vwaVWA
            GET    /registry/schemas/ids/{number}/subjects vwaVWA
            GET    /registry/config                   vwaVWA
            GET    /registry/config/{name}            vwaVWA
            GET    /                                  open
            GET    /node                              open
            GET    /web/{folder}/{name}               open
            POST   /api/tokens/redeem                 open
            GET    /api/secrets                       vwaVWA
            POST   /api/secrets                       -wa-WA
            GET    /api/secrets/name/{name}           vwaVWA
            PATCH  /api/secrets/name/{name}           -wa-WA
            PUT    /api/secrets/name/{name}           -wa-WA
            DELETE /api/secrets/name/{name}           -wa-WA
            GET    /api/secrets/name/{name}/history   vwaVWA
            GET    /api/secrets/name/{name}/status    vwaVWA
            POST   /api/secrets/name/{name}/rollback  -wa-WA
            POST   /api/secrets/name/{name}/destroy   -wa-WA
            GET    /api/config-maps                  vwaVWA
            POST   /api/config-maps                  -wa-WA
            GET    /api/config-maps/name/{name}      vwaVWA
            PATCH  /api/config-maps/name/{name}      -wa-WA
            PUT    /api/config-maps/name/{name}      -wa-WA
            DELETE /api/config-maps/name/{name}      -wa-WA
            GET    /api/config-maps/name/{name}/status vwaVWA
            GET    /api/namespaces                    vwaVWA
            POST   /api/namespaces                    --a--A
            GET    /api/namespaces/name/{name}        vwaVWA
            DELETE /api/namespaces/name/{name}        --a--A
            GET    /api/services                      vwaVWA
            POST   /api/services                      -wa-WA
            GET    /api/services/name/{name}          vwaVWA
            POST   /api/services/{id}/scale           -wa-WA
            POST   /api/services/{id}/restart         -wa-WA
            GET    /api/services/{id}/rollout         vwaVWA
            PATCH  /api/services/{id}                 -wa-WA
            DELETE /api/services/{id}                 -wa-WA
            GET    /api/pods                          vwaVWA
            POST   /api/pods                          -wa-WA
            GET    /api/pods/usage                    vwaVWA
            GET    /api/pods/{id}                     vwaVWA
            DELETE /api/pods/{id}                     -wa-WA
            DELETE /api/pods/{id}/record              -wa-WA
            GET    /api/pods/{id}/history             vwaVWA
            GET    /api/pods/{id}/logs                -wa-WA
            POST   /api/pods/{id}/exec                -wa-WA
            GET    /api/pods/{id}/exec                -wa-WA
            GET    /api/pods/{id}/attach              -wa-WA
            GET    /api/pods/{id}/port-forward        -wa-WA
            GET    /api/external-services             vwaVWA
            POST   /api/external-services             -wa-WA
            GET    /api/external-services/name/{name} vwaVWA
            PUT    /api/external-services/name/{name} -wa-WA
            DELETE /api/external-services/name/{name} -wa-WA
            POST   /api/apply                         -wa-WA
            POST   /api/runs                          -wa-WA
            GET    /api/runs/{id}/delivery            -wa-WA
            POST   /api/runs/{id}/report              -wa-WA
            GET    /api/volumes                       vwaVWA
            POST   /api/volumes                       -wa-WA
            GET    /api/volumes/name/{name}           vwaVWA
            DELETE /api/volumes/name/{name}           -wa-WA
            GET    /api/volumes/name/{name}/download  -wa-WA
            POST   /api/volumes/name/{name}/upload    -wa-WA
            GET    /api/packs                         vwaVWA
            POST   /api/packs                         ----WA
            GET    /api/packs/{name}/versions         vwaVWA
            DELETE /api/packs/{id}                    ----WA
            GET    /api/nodes                         vwaVWA
            POST   /api/nodes/tokens                  -----A
            GET    /api/nodes/name/{name}             vwaVWA
            GET    /api/nodes/{id}                    vwaVWA
            DELETE /api/nodes/{id}                    -----A
            GET    /api/tokens                        -----A
            POST   /api/tokens                        -----A
            GET    /api/tokens/self                   vwaVWA
            DELETE /api/tokens/{id}                   -----A
            GET    /api/audit/log                     vwaVWA
            GET    /api/audit/replay                  vwaVWA
            GET    /api/audit/exposure                vwaVWA
            POST   /api/audit/verify                  -----A
            GET    /api/keys                          -----A
            POST   /api/keys/rotate                   -----A
            GET    /api/backup                        -----A
            """;

    private AccessTable() {}

    /** Each is a method, a path and the columns. */
    public static List<String[]> rows() {
        return TABLE.lines().map(line -> line.split(" +", -1)).toList();
    }

    static List<String> routes() {
        return rows().stream().map(row -> row[0] + " " + row[1]).toList();
    }
}
