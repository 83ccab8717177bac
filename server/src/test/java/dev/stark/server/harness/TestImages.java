package dev.stark.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.crypto.Digests;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bouncycastle.crypto.generators.OpenBSDBCrypt;

/** A real registry on loopback, with images that are made from this machine's Debian packages. */
public final class TestImages {
    public static final String USERNAME = "puller";
    public static final String PASSWORD = "CANARY-registry-password";

    /** Every image has BusyBox. "take" copies programs of this machine with the libraries that they load. */
    private static final String BASE = """
            umask 022
            take() {
              for file in "$@" $(ldd "$@" 2>/dev/null | grep -o '/[^ :]* ' | sort -u); do
                mkdir -p ".${file%/*}" && cp -RL "$file" ".$file"
              done
            }
            mkdir root && cd root && mkdir bin etc && mkdir -m 1777 tmp
            cp "$(command -v busybox)" bin/busybox
            for name in $(bin/busybox --list); do [ -e "bin/$name" ] || ln -s busybox "bin/$name"; done
            printf 'root:x:0:0::/root:/bin/sh\\napp:x:1234:4321::/tmp:/bin/sh\\n' >etc/passwd
            printf 'root:x:0:\\napp:x:4321:\\n' >etc/group
            """;

    private static TestImages open;
    private static TestImages guarded;

    private final User host = User.untilExit(new User());
    private final int port = Tools.freePort();
    private final HttpClient http = HttpClient.newHttpClient();
    private final Map<String, String> made = new HashMap<>();

    private TestImages(boolean needsPassword) throws IOException {
        Stream.of("docker-registry", "busybox").forEach(Tools::require);
        Files.writeString(
                host.home.resolve("htpasswd"),
                USERNAME + ":" + OpenBSDBCrypt.generate(PASSWORD.toCharArray(), new byte[16], 4));
        Files.writeString(
                host.home.resolve("registry.yml"),
                """
                version: 0.1
                storage: {filesystem: {rootdirectory: data}}
                http: {addr: "%s"}
                """.formatted(address()) + (needsPassword ? "auth: {htpasswd: {realm: test, path: htpasswd}}\n" : ""));
        host.start(host.inHome(new ProcessBuilder("docker-registry", "serve", "registry.yml")))
                .awaitOutput("listening on");
    }

    /** Anyone may pull from it. */
    public static synchronized TestImages open() throws IOException {
        if (open == null) {
            open = new TestImages(false);
        }
        return open;
    }

    /** It needs {@link #USERNAME} and {@link #PASSWORD}. */
    public static synchronized TestImages guarded() throws IOException {
        if (guarded == null) {
            guarded = new TestImages(true);
        }
        return guarded;
    }

    public String address() {
        return "127.0.0.1:" + port;
    }

    /** It runs sh, as root. It also has the user "app", 1234:4321. */
    public String busybox() {
        return made.computeIfAbsent("busybox:1.37", name -> push(name, "", Map.of("Cmd", List.of("sh"))));
    }

    /** As the official image: it starts as root, listens on port 80, and reads /etc/nginx/conf.d. */
    public String nginx() {
        Tools.require("nginx");
        return made.computeIfAbsent(
                "nginx:1.27",
                name -> push(name, """
                take /usr/sbin/nginx
                mkdir -p etc/nginx/conf.d usr/share/nginx/html var/lib/nginx var/log/nginx run
                ln -s /dev/stdout var/log/nginx/access.log
                ln -s /dev/stderr var/log/nginx/error.log
                echo 'user app; events {} http { include /etc/nginx/conf.d/*.conf; }' >etc/nginx/nginx.conf
                echo 'server { listen 80; root /usr/share/nginx/html; }' >etc/nginx/conf.d/default.conf
                echo 'Welcome to nginx' >usr/share/nginx/html/index.html
                """, Map.of("Cmd", List.of("nginx", "-g", "daemon off;"), "StopSignal", "SIGQUIT")));
    }

    /** As the official image: it starts as root, takes its data directory over, and goes on as "postgres". */
    public String postgres() {
        return made.computeIfAbsent(
                "postgres:15",
                name -> push(
                        name,
                        """
                home=$(ls -d /usr/lib/postgresql/* | tail -n 1)
                take "$home/bin/initdb" "$home/bin/postgres" "$home/bin/psql" "$home/bin/pg_isready" "$home/lib/plpgsql.so" \\
                  "$home/lib/dict_snowball.so" "/usr/share/postgresql/${home##*/}" /usr/share/zoneinfo/UTC "$(command -v setpriv)"
                mkdir -p usr/local/bin var/lib/postgresql/data && mkdir -p -m 1777 var/run/postgresql
                for program in ".$home"/bin/*; do ln -s "${program#.}" usr/local/bin; done
                echo 'postgres:x:999:999::/var/lib/postgresql:/bin/sh' >>etc/passwd
                cat >usr/local/bin/entrypoint <<'END'
                #!/bin/sh -e
                if [ "$(id -u)" = 0 ]; then
                  mkdir -p "$PGDATA"
                  chown -R 999 "$PGDATA"
                  exec /usr/bin/setpriv --reuid 999 --regid 999 --clear-groups "$0" "$@"
                fi
                if [ ! -s "$PGDATA/PG_VERSION" ]; then
                  echo "$POSTGRES_PASSWORD" | initdb --no-sync --pwfile /dev/stdin --auth-host scram-sha-256 --auth-local trust
                  echo 'host all all all scram-sha-256' >>"$PGDATA/pg_hba.conf"
                  echo "listen_addresses = '*'" >>"$PGDATA/postgresql.conf"
                fi
                exec "$@"
                END
                chmod +x usr/local/bin/entrypoint
                """,
                        Map.of(
                                "Entrypoint",
                                List.of("entrypoint"),
                                "Cmd",
                                List.of("postgres"),
                                "StopSignal",
                                "SIGINT",
                                "Env",
                                List.of("PGDATA=/var/lib/postgresql/data"))));
    }

    /**
     * Returns the image's reference.
     *
     * @param script adds to the image's files, in its root directory
     * @param config as in an OCI image's configuration: Cmd, Entrypoint, User and so on
     */
    public String push(String nameAndTag, String script, Map<String, Object> config) {
        try {
            Path work = Files.createTempDirectory(host.home, "image");
            Tools.sh(work, BASE + script + "\ntar cf ../layer --owner=0 --group=0 .");
            String[] name = nameAndTag.split(":", -1);
            Map<String, Object> layer = blob(name[0], "layer.v1.tar", Files.readAllBytes(work.resolve("layer")));
            Map<String, Object> settings = blob(
                    name[0],
                    "config.v1+json",
                    Json.bytes(Map.of(
                            "os",
                            "linux",
                            "architecture",
                            System.getProperty("os.arch").replace("aarch64", "arm64"),
                            "config",
                            config,
                            "rootfs",
                            Map.of("type", "layers", "diff_ids", List.of(layer.get("digest"))))));
            send(
                    "PUT",
                    "http://" + address() + "/v2/" + name[0] + "/manifests/" + name[1],
                    "application/vnd.oci.image.manifest.v1+json",
                    Json.bytes(Map.of("schemaVersion", 2, "config", settings, "layers", List.of(layer))));
            PrivateFiles.deleteTree(work);
            return address() + "/" + nameAndTag;
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    private Map<String, Object> blob(String name, String type, byte[] content)
            throws IOException, InterruptedException {
        String digest = "sha256:" + HexFormat.of().formatHex(Digests.sha256(content));
        String upload = send(
                "POST",
                "http://" + address() + "/v2/" + name + "/blobs/uploads/",
                "application/octet-stream",
                new byte[0]);
        send("PUT", upload + "&digest=" + digest, "application/octet-stream", content);
        return Map.of("mediaType", "application/vnd.oci.image." + type, "digest", digest, "size", content.length);
    }

    /** Returns the Location header. */
    @com.google.errorprone.annotations.CanIgnoreReturnValue
    private String send(String method, String url, String type, byte[] body) throws IOException, InterruptedException {
        HttpResponse<String> answer = http.send(
                HttpRequest.newBuilder(URI.create(url))
                        .version(HttpClient.Version.HTTP_1_1)
                        .header(
                                "Authorization",
                                "Basic "
                                        + Base64.getEncoder()
                                                .encodeToString((USERNAME + ":" + PASSWORD).getBytes(UTF_8)))
                        .header("Content-Type", type)
                        .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        assertThat(answer.statusCode()).as(answer.body()).isBetween(200, 202);
        return answer.headers().firstValue("Location").orElse("");
    }
}
