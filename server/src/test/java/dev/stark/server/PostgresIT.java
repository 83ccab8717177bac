package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A real database on a volume, changed again and again while it takes inserts. */
@Tag("slow")
class PostgresIT {
    private static final int CHANGES = 20;
    private static final String NODE = "postgres-node";

    /** Debian keeps the server's programs off the path. */
    private static final String SCRIPT = "for bin in /usr/lib/postgresql/*/bin; do PATH=$bin:$PATH; done;"
            + " [ -d /data/pg ] || { initdb -N -A trust -U app /data/new && mv /data/new /data/pg; };"
            + " exec postgres -D /data/pg -h 127.0.0.1 -p $PORT -k /tmp -c cluster_name=$CHANGE 2>>/data/log";

    @AutoClose
    private final User user = new User();

    private final SharedDev dev = SharedDev.get();
    private final Api api = dev.api();
    private final String namespace = dev.newNamespace();

    /** Successive pods differ in their port, so that nothing but the agent keeps them apart. */
    private final List<Integer> ports = List.of(Tools.freePort(), Tools.freePort());

    private final AtomicLong nextRow = new AtomicLong();

    /** From each acknowledged row to the change whose server took it. */
    private final Map<String, String> acknowledged = new ConcurrentHashMap<>();

    private volatile boolean inserting = true;

    @Test
    void noAcknowledgedRowIsLostInTwentyChangesAndAnAgentsRestart() throws IOException {
        Tools.require("pg_ctlcluster");
        Tools.require("bwrap");
        Daemon agent = startAgent(
                "--url",
                api.url(),
                "--token",
                dev.user().cli("node token " + NODE).ok().strip());
        try {
            dev.user().cli("volume create pg --node " + NODE).ok();
            apply(0);
            eventually()
                    .until(() -> psql(ports.get(0), List.of("create table t (id bigint primary key)"))
                                    .code()
                            == 0);
            List<CompletableFuture<Void>> writers = ports.stream()
                    .map(port -> CompletableFuture.runAsync(() -> insertAt(port), task -> new Thread(task).start()))
                    .toList();
            for (int change = 1; change <= CHANGES; change++) {
                awaitRowsFrom(change - 1);
                if (change % 2 == 0) {
                    apply(change);
                } else {
                    dev.user().cli("service delete db --force").ok();
                    api.send("POST", "/api/services", service(change)).data(201);
                }
            }
            awaitRowsFrom(CHANGES);
            agent.signal("TERM");
            agent.awaitExit();
            inserting = false;
            writers.forEach(CompletableFuture::join);
            agent = startAgent();

            List<String> rows = eventually()
                    .until(
                            () -> psql(ports.get(CHANGES % 2), List.of("select id from t")),
                            result -> result.code() == 0)
                    .out()
                    .lines()
                    .toList();
            System.out.println("PostgreSQL acknowledged " + acknowledged.size() + " rows, and has " + rows.size());
            assertThat(acknowledged.keySet()).isSubsetOf(rows);
            List<String> log = Files.readAllLines(user.home.resolve("node/volumes/pg/log"));
            assertThat(log)
                    .filteredOn(line -> line.contains("database system was"))
                    .hasSize(CHANGES + 2)
                    .allMatch(line -> line.contains("was shut down at"));
            assertThat(log)
                    .anyMatch(line -> line.contains("smart shutdown"))
                    .anyMatch(line -> line.contains("fast shutdown"));
        } finally {
            inserting = false;
            dev.user().cli("service delete db --force");
            dev.user().cli("node delete " + NODE + " --force").ok();
            agent.awaitExit();
        }
    }

    /** PostgreSQL refuses to run as root, and a pod has its agent's user. */
    private Daemon startAgent(String... options) throws IOException {
        ProcessBuilder builder = user.process(User.words("node agent start --data-dir node", options));
        if (Files.getAttribute(user.home, "unix:uid").equals(0)) {
            Files.setPosixFilePermissions(User.installed(), PosixFilePermissions.fromString("rwxr-xr-x"));
            Tools.sh(user.home, "mkdir -p node; chown nobody node; chmod 755 .");
            builder.command().addAll(0, User.words("setpriv --reuid nobody --regid 65534 --clear-groups"));
        }
        return user.start(builder).awaitOutput("is connected");
    }

    private void apply(int change) {
        api.send("POST", "/api/apply", "{'services':[" + service(change) + "]}").data(200);
    }

    /** On SIGTERM PostgreSQL lets its sessions finish, and on SIGINT it ends them. */
    private String service(int change) {
        return "{'namespace':'%s','name':'db','nodeId':'%s','command':['sh','-c','%s'],'env':{'PORT':'%d','CHANGE':'c%d'},%s'volumeMounts':[{'name':'pg','mountPath':'/data'}]}"
                .formatted(
                        namespace,
                        NODE,
                        SCRIPT,
                        ports.get(change % 2),
                        change,
                        change % 4 < 2 ? "" : "'stopSignal':'INT',");
    }

    private void awaitRowsFrom(int change) {
        eventually().until(() -> acknowledged.containsValue("c" + change));
    }

    /** Psql prints a row once its transaction has committed. Sessions last a while, so that a stopping server has some. */
    private void insertAt(int port) {
        while (inserting) {
            List<String> session = new ArrayList<>();
            for (int i = 0; i < 20; i++) {
                session.add("insert into t values (" + nextRow.incrementAndGet()
                        + ") returning id, current_setting('cluster_name')");
                session.add("select from pg_sleep(0.03)");
            }
            psql(port, session)
                    .out()
                    .lines()
                    .filter(line -> line.contains("|"))
                    .map(line -> line.split("\\|", 2))
                    .forEach(row -> acknowledged.put(row[0], row[1]));
        }
    }

    private static Result psql(int port, List<String> statements) {
        List<String> command =
                new ArrayList<>(User.words("psql -XqAt -v ON_ERROR_STOP=1 -h 127.0.0.1 -U app -d postgres -p " + port));
        statements.forEach(statement -> command.addAll(List.of("-c", statement)));
        return Tools.run(new ProcessBuilder(command), new byte[0]);
    }
}
