package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.Ownership;
import dev.stark.agent.network.HostResolver;
import dev.stark.agent.network.NamespaceNetwork;
import dev.stark.agent.network.Networks;
import dev.stark.agent.process.Instance;
import dev.stark.agent.process.Launch;
import dev.stark.agent.process.ProcessId;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.protocol.Json;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs containers in images, on Podman. Only {@link #start} does not block. */
public final class ImageRuntime {
    public static final Duration COLLECTION_INTERVAL = Duration.ofMinutes(5);

    /** From each program to the Debian package that has it. */
    private static final Map<String, String> TOOLS = new TreeMap<>(Map.of(
            "podman",
            "podman",
            "slirp4netns",
            "slirp4netns",
            "dnsmasq",
            "dnsmasq-base",
            "ip",
            "iproute2",
            "iptables-restore",
            "iptables",
            "unshare",
            "util-linux",
            "nsenter",
            "util-linux"));

    private static final String STARTED = "container.json";
    private static final String ENGINE = "engine";

    /** In a container's folder, for the next agent. */
    private record StartedContainer(String id, PreparedImage image) {}

    private final Engine engine;
    private final ImageStore store;
    private final Networks networks;
    private final MountSources sources;
    private final Path runtimeDirectory;
    private final Map<String, List<Integer>> namedUsers = new ConcurrentHashMap<>();

    /** @param hidden directories that no hostPath may show */
    public ImageRuntime(
            ImageSettings settings,
            Path data,
            Path runtimeDirectory,
            HostResolver resolver,
            List<Path> exposed,
            List<Path> hidden,
            Clock clock)
            throws IOException {
        requireTools();
        try {
            this.engine = Engine.in(runtimeDirectory.resolve(ENGINE), PrivateFiles.createDirectories(data));
            PauseImage.addTo(engine.socket());
        } catch (IOException e) {
            throw new StartupException(
                    "--images needs a Podman that works, 4.3 or later, and this one did not start: "
                            + PrivateFiles.reason(e),
                    e);
        }
        this.store = new ImageStore(engine.socket(), data, clock);
        this.networks =
                new Networks(runtimeDirectory, Engine.HOME, resolver, settings.publishAddress(), settings.ports());
        this.sources = new MountSources(
                exposed, Stream.concat(hidden.stream(), Engine.PRIVATE.stream()).toList());
        this.runtimeDirectory = runtimeDirectory;
    }

    /** @throws StartupException that says what to install */
    public static void requireTools() {
        List<String> missing = new ArrayList<>();
        TOOLS.forEach(
                (tool, source) -> Programs.findTool(tool).ifPresentOrElse(found -> {}, () -> missing.add(source)));
        if (Programs.findTool("runc").or(() -> Programs.findTool("crun")).isEmpty()) {
            missing.add("runc");
        }
        if (PauseImage.program().isEmpty()) {
            missing.add("catatonit");
        }
        if (!missing.isEmpty()) {
            throw new StartupException(
                    "--images needs Podman and its tools; on Debian or Ubuntu run: sudo apt-get install "
                            + String.join(" ", missing.stream().distinct().toList()));
        }
        if (!Programs.isRoot()) {
            throw new StartupException(
                    "--images needs root, to map each container's users to unprivileged ones; run it with sudo");
        }
    }

    public void collectImages() {
        store.collect();
    }

    /** Removes the containers and published ports that earlier agents left, unless they were taken over.  */
    public void removeAllButThoseIn(Set<Path> folders) throws IOException {
        engine.removeAllBut(folders.stream()
                .flatMap(folder ->
                        startedIn(folder).map(StartedContainer::id).or(() -> PodEnclosure.containerIn(folder)).stream())
                .collect(Collectors.toSet()));
        networks.settle();
    }

    /** Whether the folder is the engine's, or that of a network with pods. */
    public boolean uses(Path folder) {
        return folder.endsWith(ENGINE) || networks.uses(folder);
    }

    /** The image of the container that an earlier agent started in this folder. */
    public static Optional<PreparedImage> imageIn(Path folder) {
        return startedIn(folder).map(StartedContainer::image);
    }

    /** @param folder one that has an {@link #imageIn} it */
    public Instance takeOver(Path folder, PodEnclosure enclosure) throws IOException {
        StartedContainer started = startedIn(folder).orElseThrow();
        ImageInstance instance =
                new ImageInstance(engine, enclosure, started.image().stopSignal(), null, first -> {});
        instance.takeOver(
                started.id(),
                RuntimeDirectory.recordedProcess(folder)
                        .orElseThrow(() -> new IOException("its process was not noted")));
        return instance;
    }

    /** The one that an earlier agent made. */
    public Optional<PodEnclosure> enclosureOf(PodFacts pod) throws IOException {
        return PodEnclosure.find(pod, enclosureFolder(pod), engine, networks.of(pod.namespace()));
    }

    private Path enclosureFolder(PodFacts pod) {
        return runtimeDirectory.resolve(pod.id() + ".shared");
    }

    private static Optional<StartedContainer> startedIn(Path folder) {
        try {
            return Json.parse(Files.readAllBytes(folder.resolve(STARTED)), StartedContainer.class);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    public NamespaceNetwork networkOf(String namespace) {
        return networks.of(namespace);
    }

    public PodEnclosure enclose(PodFacts pod, int shmMegabytes) throws IOException {
        return PodEnclosure.create(pod, enclosureFolder(pod), engine, networks.of(pod.namespace()), shmMegabytes);
    }

    /** Pulls the image if need be, and wipes the access. */
    public PreparedImage prepare(ProcessSettings process, PullAccess access, Runnable onPull)
            throws IOException, InterruptedException {
        Image wanted = requireNonNull(process.getImage());
        JsonNode image;
        try {
            image = store.obtain(wanted, access, onPull);
        } catch (IOException e) {
            throw new IOException("cannot pull " + wanted.getReference() + ": " + PrivateFiles.reason(e), e);
        } finally {
            access.wipe();
        }
        String id = image.path("Id").asText();
        List<Integer> ids = process.getUser() == null
                ? idsOf(id, image.path("Config").path("User").asText())
                : List.of(process.getUser(), 0);
        if (wanted.getRunAsNonRoot() && ids.get(0) == 0) {
            throw new IOException("it has runAsNonRoot, but would run as root; give it a runAsUser");
        }
        String signal = image.path("Config")
                .path("StopSignal")
                .asText()
                .toUpperCase(Locale.ROOT)
                .replaceFirst("^SIG", "");
        return new PreparedImage(
                id,
                ids.get(0),
                requireNonNullElse(process.getGroup(), ids.get(1)),
                signal.matches("[A-Z0-9+-]{1,12}") ? signal : "TERM");
    }

    /**
     * @param launch its variables are read before this returns; its command is not used
     * @param onFirstProcess is called, on another thread, before the container's program runs
     */
    public Instance start(
            PodFacts pod,
            Container container,
            PreparedImage image,
            PodEnclosure enclosure,
            Launch launch,
            List<ImageMount> wanted,
            Consumer<ProcessId> onFirstProcess)
            throws IOException {
        ObjectNode spec = ContainerSpec.of(pod, container, image, enclosure);
        Optional.ofNullable(launch.interaction())
                .ifPresent(input -> spec.put("stdin", true).put("terminal", input.getTerminal()));
        ObjectNode variables = spec.putObject("env");
        launch.plain().forEach(variables::put);
        launch.secret()
                .keys()
                .forEach(name ->
                        variables.put(name, new String(launch.secret().get(name).reveal(), UTF_8)));
        ImageInstance instance =
                new ImageInstance(engine, enclosure, image.stopSignal(), launch.interaction(), onFirstProcess);
        instance.start(
                () -> {
                    List<Launch.Mount> mounts = new ArrayList<>(enclosure.mounts());
                    mounts.addAll(launch.mounts());
                    for (int i = 0; i < wanted.size(); i++) {
                        VolumeMount mount = wanted.get(i).mount();
                        Path source = sourceOf(wanted.get(i), pod, image, enclosure, container.getName() + "." + i);
                        mounts.add(new Launch.Mount(source, mount.getMountPath(), !mount.getReadOnly()));
                    }
                    ContainerSpec.addMounts(spec, mounts);
                    store.touch(image.id());
                    try (Plaintext request = Plaintext.owning(Json.bytes(spec))) {
                        variables.removeAll();
                        return engine.create(request.reveal());
                    }
                },
                id -> PrivateFiles.write(
                        launch.folder().resolve(STARTED), Json.bytes(new StartedContainer(id, image))));
        return instance;
    }

    private Path sourceOf(ImageMount wanted, PodFacts pod, PreparedImage image, PodEnclosure enclosure, String name)
            throws IOException {
        VolumeMount mount = wanted.mount();
        String subPath = mount.getSubPath();
        Path directory = wanted.directory();
        if (directory == null) {
            return enclosure.pin(
                    name,
                    () -> sources.hostPath(
                            Path.of(requireNonNull(mount.getHostPath()), requireNonNullElse(subPath, ""))));
        }
        if (wanted.mayClaim()) {
            claim(directory, mount.getVolume() == null, image, pod.spec().getFsGroup());
        }
        return subPath == null ? directory : enclosure.pin(name, () -> MountSources.subPath(directory, subPath));
    }

    /** What no image has written yet, such as a new volume or an upload, goes to the first container that mounts it. */
    private static void claim(Path directory, boolean emptyDir, PreparedImage image, @Nullable Integer fsGroup)
            throws IOException {
        if (!IdMap.isOfAnImage(Ownership.userOf(directory))) {
            Files.setAttribute(directory, "unix:mode", emptyDir ? 0777 : 0755);
            Ownership.giveTree(directory, IdMap.onNode(image.user()), IdMap.onNode(image.group()));
        }
        if (fsGroup != null && !Ownership.isSharedWith(directory, IdMap.onNode(fsGroup))) {
            Ownership.shareTree(directory, IdMap.onNode(fsGroup));
        }
    }

    /** A name is looked up by the engine, in a container that is set up and never started. */
    private List<Integer> idsOf(String imageId, String user) throws IOException {
        if (user.matches("|root|0")) {
            return List.of(0, 0);
        }
        List<Integer> ids = namedUsers.get(imageId);
        if (ids == null) {
            String container = engine.create(Json.bytes(ContainerSpec.bare(imageId)));
            try {
                Path status = Path.of(
                        "/proc", engine.initialise(container).path("Pid").asText(), "status");
                ids = Files.readAllLines(status).stream()
                        .filter(line -> line.matches("[UG]id:.*"))
                        .map(line -> IdMap.inImage(Integer.parseInt(line.split("\\s+", -1)[1])))
                        .toList();
                namedUsers.put(imageId, ids);
            } finally {
                engine.remove(container);
            }
        }
        return ids;
    }
}
