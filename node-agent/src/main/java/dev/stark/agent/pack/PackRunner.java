package dev.stark.agent.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.Launch;
import dev.stark.agent.process.Programs;
import dev.stark.crypto.Digests;
import dev.stark.protocol.Json;
import dev.stark.protocol.MountView;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a node needs to run packs: Node.js, the script that hosts a pack, and the bundles that its pods have asked for. */
public final class PackRunner {
    private static final String HOME = "/.stark/pack/";

    private final Path bundles;
    private final Path script;
    private final Optional<Path> node;

    private @Nullable String lastFailure;

    public PackRunner(Path directory) throws IOException {
        PrivateFiles.deleteTree(directory);
        this.bundles = PrivateFiles.createDirectories(directory.resolve("bundles"));
        this.script = directory.resolve("runner.cjs");
        try (InputStream source = PackRunner.class.getResourceAsStream("runner.cjs")) {
            Files.copy(source, script);
        }
        this.node = findNode();
    }

    /** Asks Node.js where it is, since what is on the path may be a version manager's script. */
    private static Optional<Path> findNode() throws IOException {
        Optional<Path> onPath = Programs.findTool("node");
        if (onPath.isEmpty()) {
            return Optional.empty();
        }
        ProcessBuilder ask = new ProcessBuilder(
                        onPath.get().toString(), "-p", "parseInt(process.versions.node) >= 18 ? process.execPath : ''")
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        ask.environment().keySet().removeIf(name -> name.startsWith("STARK_"));
        Process process = ask.start();
        if (process.onExit()
                .completeOnTimeout(process, 10, TimeUnit.SECONDS)
                .join()
                .isAlive()) {
            process.destroyForcibly();
            return Optional.empty();
        }
        return Optional.of(Path.of(new String(process.getInputStream().readAllBytes(), UTF_8).strip()))
                .filter(Files::isRegularFile);
    }

    public boolean isAvailable() {
        return node.isPresent();
    }

    public boolean has(PackRef pack) {
        return Files.exists(bundles.resolve(pack.getSha256()));
    }

    /** Under its own hash, so a pod gets only the bundle that its signed delivery names. */
    public void store(byte[] bundle) {
        try {
            PrivateFiles.write(bundles.resolve(HexFormat.of().formatHex(Digests.sha256(bundle))), bundle);
            lastFailure = null;
        } catch (IOException e) {
            lastFailure = PrivateFiles.reason(e);
        }
    }

    /** What to say of a pod whose bundle is not here. */
    public String whyMissing() {
        return lastFailure == null ? "fetching the pack" : "the node cannot store the pack: " + lastFailure;
    }

    public void keepOnly(Set<String> hashes) throws IOException {
        for (Path bundle : PrivateFiles.list(bundles)) {
            if (!hashes.contains(String.valueOf(bundle.getFileName()))) {
                Files.delete(bundle);
            }
        }
    }

    public List<Launch.Mount> mounts(PackRef pack) throws IOException {
        return List.of(
                new Launch.Mount(
                        node.orElseThrow(() -> new IOException("the node has no Node.js 18 or later to run the pack")),
                        HOME + "node",
                        false),
                new Launch.Mount(script, HOME + "runner.cjs", false),
                new Launch.Mount(bundles.resolve(pack.getSha256()), HOME + "pack.js", false));
    }

    /** @param root what the pod puts before a mount's path */
    public static List<String> command(UUID podId, PackRef pack, PodSpec spec, Set<String> secretMounts, String root) {
        List<MountView> volumes = spec.getMounts().stream()
                .flatMap(mount ->
                        Stream.ofNullable(mount.getVolume()).map(name -> new MountView(name, mount.getMountPath())))
                .toList();
        Settings settings = new Settings(
                podId,
                pack.getId(),
                pack.getName(),
                pack.getVersion(),
                volumes,
                spec.getMounts().stream().map(VolumeMount::getMountPath).toList(),
                secretMounts);
        return List.of(root + HOME + "node", root + HOME + "runner.cjs", root + HOME + "pack.js", Json.text(settings));
    }

    private record Settings(
            UUID podId,
            UUID packId,
            String packName,
            String packVersion,
            List<MountView> volumeMounts,
            List<String> writable,
            Set<String> readOnly) {}
}
