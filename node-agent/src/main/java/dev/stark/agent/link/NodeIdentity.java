package dev.stark.agent.link;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Enrolment;
import dev.stark.protocol.link.JoinTokenText;
import dev.stark.protocol.link.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who this node is, and its server: {@code node.json} in the agent's directory. The private key is beside it in
 * {@code node.key}, and never leaves the machine.
 *
 * @param clusterKey verifies deliveries; in base64
 */
public record NodeIdentity(
        UUID nodeId,
        String name,
        String clusterKey,
        String url,
        @Nullable String pin,
        @Nullable String caFile) {
    private static final String FILE = "node.json";
    private static final String KEY_FILE = "node.key";

    public static Optional<NodeIdentity> load(Path directory) throws IOException {
        Path file = directory.resolve(FILE);
        if (!Files.exists(file)) {
            return Optional.empty();
        }
        return Optional.of(Json.parse(Files.readAllBytes(file), NodeIdentity.class)
                .filter(identity -> Stream.of(identity.nodeId(), identity.name(), identity.clusterKey(), identity.url())
                        .allMatch(Objects::nonNull))
                .orElseThrow(() ->
                        new StartupException(file + " is damaged; delete it and enrol again with a new join token")));
    }

    /** The key is saved before the server hears of it, so an enrolment whose answer was lost can be repeated. */
    public static NodeIdentity enrol(
            Path directory, String url, @Nullable Path caFile, String joinToken, Profile profile) throws IOException {
        if (!Files.exists(directory.resolve(KEY_FILE))) {
            try (Plaintext key = NodeKey.newPrivateKey()) {
                PrivateFiles.write(directory.resolve(KEY_FILE), key.reveal());
            }
        }
        JoinTokenText token = JoinTokenText.parse(joinToken);
        String pin = token.pin().orElse(null);
        String authorities = caFile == null ? null : caFile.toAbsolutePath().toString();
        Enrolment request =
                new Enrolment(Base64.getEncoder().encodeToString(key(directory).publicKey()), profile);
        Enrolment.Granted granted = StarkClient.connect(address(url, pin, authorities), token.secret())
                .nodes()
                .enrol(request);
        return new NodeIdentity(granted.nodeId(), granted.name(), granted.clusterKey(), url, pin, authorities)
                .saveIn(directory);
    }

    public static NodeKey key(Path directory) throws IOException {
        try (Plaintext key = Plaintext.owning(Files.readAllBytes(directory.resolve(KEY_FILE)))) {
            return new NodeKey(key);
        } catch (IllegalArgumentException e) {
            throw new StartupException(
                    directory.resolve(KEY_FILE) + " is damaged; delete it and " + FILE + ", and enrol again", e);
        }
    }

    public static void erase(Path directory) throws IOException {
        Files.deleteIfExists(directory.resolve(FILE));
        Files.deleteIfExists(directory.resolve(KEY_FILE));
    }

    /** The same node, told that its server has moved or has a certificate from another authority. */
    public NodeIdentity reaching(@Nullable String newUrl, @Nullable Path newCaFile) {
        return new NodeIdentity(
                nodeId,
                name,
                clusterKey,
                requireNonNullElse(newUrl, url),
                pin,
                newCaFile == null ? caFile : newCaFile.toAbsolutePath().toString());
    }

    public NodeIdentity saveIn(Path directory) throws IOException {
        PrivateFiles.write(directory.resolve(FILE), Json.bytes(this));
        return this;
    }

    public ServerAddress server() {
        return address(url, pin, caFile);
    }

    private static ServerAddress address(String url, @Nullable String pin, @Nullable String caFile) {
        ServerAddress server = ServerAddress.of(url);
        if (caFile != null) {
            return server.signedBy(Path.of(caFile));
        }
        return pin == null ? server : server.pinned(pin);
    }
}
