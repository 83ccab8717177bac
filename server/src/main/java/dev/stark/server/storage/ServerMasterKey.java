package dev.stark.server.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.cluster.MasterKeyProvider;
import dev.stark.crypto.MasterKey;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * This server's master key. It is the operator's, from the environment, or for {@code stark dev} one that is generated and
 * kept in the data directory. A new key is noted there before it takes effect, so a crash in between loses neither.
 */
public final class ServerMasterKey implements MasterKeyProvider {
    private static final String KEY_FILE = "master.key";
    private static final String NEXT_KEY_FILE = "master.key.next";
    private static final String ID_FILE = "master-key.id";

    private final DataDirectory data;
    private final Optional<MasterKeySource> source;
    private final boolean keptInDirectory;
    private final List<MasterKey> candidates = new ArrayList<>();

    /** @param ephemeral a generated key is not written down */
    public ServerMasterKey(DataDirectory data, Optional<MasterKeySource> source, boolean ephemeral) throws IOException {
        this.data = data;
        this.source = source;
        this.keptInDirectory = source.isEmpty() && !ephemeral;
        if (!keptInDirectory) {
            candidates.add(source.map(MasterKeySource::load).orElseGet(() -> MasterKey.fromPassphrase(randomKey())));
        } else if (data.holdsACluster() && !DataDirectory.hasContent(data.resolve(KEY_FILE))) {
            throw new StartupException(
                    data.path() + " was made with a master key that it does not hold; set STARK_MASTER_KEY to it");
        } else {
            data.readOrCreate(KEY_FILE, ServerMasterKey::randomKey);
            candidates.add(read(KEY_FILE).orElseThrow());
            read(NEXT_KEY_FILE).ifPresent(candidates::add);
        }
        // The cluster's own record would tell as much, but only after the broker had started and written to its files.
        List<String> noted = notedIds();
        if (data.holdsACluster()
                && !noted.isEmpty()
                && Collections.disjoint(
                        noted, candidates.stream().map(MasterKey::id).toList())) {
            throw new StartupException("the master key is not the one that " + data.path()
                    + " was last used with; set STARK_MASTER_KEY to that one");
        }
    }

    /** For a directory that a server has run in. It generates no key. */
    public static ServerMasterKey ofUsed(DataDirectory data, Map<String, String> env) throws IOException {
        return new ServerMasterKey(
                data,
                Files.exists(data.resolve(KEY_FILE))
                        ? MasterKeySource.in(env)
                        : Optional.of(MasterKeySource.required(env)),
                false);
    }

    public List<MasterKey> candidates() {
        return List.copyOf(candidates);
    }

    public String describe() {
        return source.map(from -> "from " + from.variable())
                .orElse(
                        keptInDirectory
                                ? data.resolve(KEY_FILE) + " (generated; beside the data, so for development only)"
                                : "in memory only");
    }

    @Override
    public synchronized MasterKey prepare(@Nullable String given, List<String> retiredIds) {
        // A given key is taken as a file would give it, so that one can hold it.
        String passphrase = given != null
                ? MasterKeySource.passphraseIn(given.getBytes(UTF_8), "the request")
                : source.map(MasterKeySource::passphrase).orElseGet(ServerMasterKey::randomKey);
        MasterKey next = MasterKey.fromPassphrase(passphrase);
        if (retiredIds.contains(next.id())) {
            throw new StartupException(
                    "that master key was retired by an earlier rotation; give a new one with --new-key-file");
        }
        try {
            List<String> ids = new ArrayList<>(Files.readAllLines(data.resolve(ID_FILE)));
            if (given == null && ids.equals(List.of(next.id()))) {
                throw new StartupException(source.orElseThrow().variable()
                        + " still gives the present key; change what it gives, or pass --new-key-file");
            }
            if (keptInDirectory) {
                PrivateFiles.write(data.resolve(NEXT_KEY_FILE), (passphrase + "\n").getBytes(UTF_8));
            }
            PrivateFiles.write(
                    data.resolve(ID_FILE),
                    Stream.of(ids.get(0), next.id())
                            .distinct()
                            .collect(joining("\n", "", "\n"))
                            .getBytes(UTF_8));
        } catch (IOException e) {
            throw new StartupException("the new key cannot be noted: " + PrivateFiles.reason(e), e);
        }
        return next;
    }

    @Override
    public Optional<MasterKey> reload() {
        return source.map(MasterKeySource::load);
    }

    @Override
    public synchronized void inForce(MasterKey master) {
        try {
            if (keptInDirectory
                    && read(NEXT_KEY_FILE)
                            .filter(next -> next.id().equals(master.id()))
                            .isPresent()) {
                Files.move(data.resolve(NEXT_KEY_FILE), data.resolve(KEY_FILE), StandardCopyOption.ATOMIC_MOVE);
            }
            PrivateFiles.write(data.resolve(ID_FILE), (master.id() + "\n").getBytes(UTF_8));
        } catch (IOException e) {
            throw new StartupException("the master key cannot be noted: " + PrivateFiles.reason(e), e);
        }
    }

    /** Leaves out a line that a power cut has damaged, which says nothing about any key. */
    private List<String> notedIds() throws IOException {
        int length = candidates.get(0).id().length();
        return DataDirectory.hasContent(data.resolve(ID_FILE))
                ? Files.readAllLines(data.resolve(ID_FILE)).stream()
                        .filter(id -> id.length() == length)
                        .toList()
                : List.of();
    }

    private Optional<MasterKey> read(String name) throws IOException {
        Path file = data.resolve(name);
        return DataDirectory.hasContent(file)
                ? Optional.of(MasterKey.fromPassphrase(
                        MasterKeySource.passphraseIn(Files.readAllBytes(file), file.toString())))
                : Optional.empty();
    }

    private static String randomKey() {
        byte[] random = new byte[32];
        new SecureRandom().nextBytes(random);
        return HexFormat.of().formatHex(random);
    }
}
