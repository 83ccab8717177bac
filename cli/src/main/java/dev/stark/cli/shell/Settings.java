package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.protocol.Json;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Which server the CLI talks to, and as whom: {@code ~/.stark/config.json} and {@code credentials.json}, which Stark's
 * own client shares, under {@code STARK_URL} and {@code STARK_TOKEN}. Fields that are not ours are kept.
 */
public final class Settings {
    public static final int DEFAULT_PORT = 7878;
    public static final String DEFAULT_URL = "http://127.0.0.1:" + DEFAULT_PORT;

    /** Long enough for a {@code stark dev} started at the same moment to write the files. */
    private static final Duration SIGN_IN_PATIENCE = Duration.ofSeconds(5);

    private final Terminal terminal;
    private final Path configFile;
    private final Path credentialsFile;

    public Settings(Terminal terminal) {
        this.terminal = terminal;
        this.configFile = terminal.starkHome().resolve("config.json");
        this.credentialsFile = terminal.starkHome().resolve("credentials.json");
    }

    public static ServerAddress address(String url, Optional<String> pin, Optional<String> caFile) {
        ServerAddress server = ServerAddress.of(url);
        return pin.map(server::pinned)
                .or(() -> caFile.map(Path::of).map(server::signedBy))
                .orElse(server);
    }

    public StarkClient connect() throws IOException, InterruptedException {
        Optional<String> token = terminal.variable("STARK_TOKEN");
        Instant giveUp = Instant.now().plus(SIGN_IN_PATIENCE);
        while (token.isEmpty() && savedToken().isEmpty() && Instant.now().isBefore(giveUp)) {
            Thread.sleep(50);
        }
        String url = url();
        ServerAddress server = server();
        if (token.isPresent()) {
            return StarkClient.connect(server, token.get());
        }
        // Read at each attempt: a dev server that is just starting may replace it.
        return StarkClient.connectWith(server, () -> savedTokenFor(url));
    }

    public ServerAddress server() throws IOException {
        ObjectNode config = read(configFile);
        String url = url();
        // The saved token, pin and authority are those of the saved server, and go to no other.
        boolean saved = sameServer(url, savedUrl());

        Optional<String> pin = terminal.variable("STARK_PIN");
        Optional<String> caFile = terminal.variable("STARK_CA_FILE");
        return saved && pin.isEmpty() && caFile.isEmpty()
                ? address(url, text(config, "pin"), text(config, "caFile"))
                : address(url, pin, caFile);
    }

    /** One of the saved servers shares their position. */
    SavedPosition position() throws IOException {
        return new SavedPosition(terminal, sameServer(url(), savedUrl()) ? savedUrl() : url());
    }

    private String savedTokenFor(String url) {
        try {
            Optional<String> token = savedToken();
            if (token.isEmpty() || !sameServer(url, savedUrl())) {
                throw new CliFailure(
                        ExitCode.NOT_ALLOWED,
                        "not signed in to " + url
                                + "; start a server with 'stark dev', run 'stark login', or set STARK_TOKEN");
            }
            return token.get();
        } catch (IOException e) {
            throw new CliFailure(ExitCode.FAILED, PrivateFiles.reason(e));
        }
    }

    public String url() throws IOException {
        return terminal.variable("STARK_URL").orElse(savedUrl());
    }

    public String savedUrl() throws IOException {
        return text(read(configFile), "apiUrl").orElse(DEFAULT_URL);
    }

    public Optional<String> savedToken() throws IOException {
        return text(read(credentialsFile), "accessToken");
    }

    public boolean isSignedInElsewhere(String url) throws IOException {
        return savedToken().isPresent() && !sameServer(url, savedUrl());
    }

    public String defaultNamespace() throws IOException {
        return text(read(configFile), "defaultNamespace").orElse("default");
    }

    public void useNamespace(String name) throws IOException {
        write(configFile, read(configFile).put("defaultNamespace", name));
    }

    public void signIn(String url, Optional<String> pin, Optional<String> caFile, String token) throws IOException {
        ObjectNode config = read(configFile);
        if (!sameServer(url, savedUrl())) {
            // First, so that no moment pairs the old token with the new server.
            signOut();
        }
        if (!savedToken().equals(Optional.of(token))) {
            config.put("defaultNamespace", "default");
        }
        config.put("apiUrl", url).remove(List.of("pin", "caFile"));
        pin.ifPresent(value -> config.put("pin", value));
        caFile.ifPresent(value -> config.put("caFile", value));
        write(configFile, config);
        // Stark's client needs all four. The server alone decides when a token ends.
        write(
                credentialsFile,
                Json.object()
                        .put("accessToken", token)
                        .put("expiresAt", "9999-12-31T00:00:00Z")
                        .put("userId", "stark")
                        .put("email", "stark@localhost"));
    }

    /** Returns a way to put both files back as they are now. */
    public Closeable remember() throws IOException {
        ObjectNode config = read(configFile);
        ObjectNode credentials = read(credentialsFile);
        return () -> {
            signOut();
            write(configFile, config);
            if (!credentials.isEmpty()) {
                write(credentialsFile, credentials);
            }
        };
    }

    public void signOut() throws IOException {
        Files.deleteIfExists(credentialsFile);
    }

    /** True if all the URLs are among the saved ones. */
    private static boolean sameServer(String urls, String saved) {
        Function<String, List<String>> each = list -> Stream.of(list.split(",", -1))
                .map(url -> url.strip().replaceAll("/+$", "").replace("://localhost:", "://127.0.0.1:"))
                .toList();
        return each.apply(saved).containsAll(each.apply(urls));
    }

    private static Optional<String> text(ObjectNode json, String field) {
        return Optional.ofNullable(json.path(field).textValue()).filter(value -> !value.isEmpty());
    }

    private static ObjectNode read(Path file) throws IOException {
        try {
            return Json.parse(Files.readAllBytes(file), ObjectNode.class)
                    .orElseThrow(() -> CliFailure.invalid(file + " is not a JSON object; mend or delete it"));
        } catch (NoSuchFileException e) {
            return Json.object();
        }
    }

    private void write(Path file, ObjectNode json) throws IOException {
        PrivateFiles.createDirectories(terminal.starkHome());
        PrivateFiles.write(file, (Json.pretty(json) + "\n").getBytes(UTF_8));
    }
}
