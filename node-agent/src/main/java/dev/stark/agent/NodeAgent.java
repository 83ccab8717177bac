package dev.stark.agent;

import dev.stark.agent.disk.DirectoryLock;
import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.image.ImageSettings;
import dev.stark.agent.link.NodeIdentity;
import dev.stark.agent.link.ServerLink;
import dev.stark.agent.link.TaskRunner;
import dev.stark.agent.pod.NodeResources;
import dev.stark.agent.pod.Pods;
import dev.stark.agent.process.Cgroups;
import dev.stark.agent.process.CleanStart;
import dev.stark.agent.process.HostView;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.process.NoSandbox;
import dev.stark.agent.process.ProcessTable;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.agent.process.Sandbox;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.NodeKey;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.protocol.link.Profile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A node's agent. Make it, give it an identity, then {@link #run}it. */
public final class NodeAgent {
    private final AgentOptions options;

    private final List<String> notices = new ArrayList<>();
    private final RuntimeDirectory runtime;
    private final NodeResources machine;
    private final Profile profile;

    /** Checks the machine first, so that a join token is not spent on one that cannot run pods. */
    public NodeAgent(AgentOptions options, Lifetime lifetime) throws IOException {
        this.options = options;
        if (options.keepPods() && !(CleanStart.isAvailable() && ProcessTable.isAvailable())) {
            throw new StartupException("--keep-pods needs Linux, with GNU env 8.31 or later");
        }
        lifetime.own(DirectoryLock.acquire(options.directory()));
        runtime = lifetime.own(RuntimeDirectory.notedIn(options.directory().resolve(AgentShutdown.NOTE)));
        Optional<Cgroups> cgroups =
                options.cgroup() == null ? Optional.empty() : Optional.of(new Cgroups(options.cgroup()));
        NodeResources host = NodeResources.in(
                options.directory(), chooseLauncher(), runtime.path(), cgroups, options.tmpMegabytes());
        if (options.users() != null && !(Programs.isRoot() && host.launcher().capsTemporaryFiles())) {
            throw new StartupException(
                    "--user-range needs root and the sandbox, with bubblewrap 0.7 or later and nsenter");
        }
        machine = host.allowing(
                options.images() == null ? Optional.empty() : Optional.of(startImages(options.images(), host)),
                Optional.ofNullable(options.users()));
        AgentShutdown.register(runtime.path(), options);
        profile = options.profile(machine.packs().isAvailable());
        if (machine.launcher().isolates() && !machine.launcher().capsTemporaryFiles()) {
            notices.add(
                    "A pod past --tmp-size is killed, not refused the space: that needs bubblewrap 0.7, nsenter and nested user namespaces.");
        }
        if (!CleanStart.isAvailable()) {
            notices.add("Pods inherit this process's umask and ignored signals, as there is no GNU env 8.31 or later.");
        }
        if (!runtime.isInMemory()) {
            notices.add("This machine has no tmpfs, so pods' secret files are on disk, in " + runtime.path()
                    + ", while they run.");
        }
    }

    /** What the operator should know about this machine. */
    public List<String> notices() {
        return List.copyOf(notices);
    }

    public Optional<NodeIdentity> identity() throws IOException {
        return NodeIdentity.load(options.directory());
    }

    public NodeIdentity enrol(String url, @Nullable Path caFile, String joinToken) throws IOException {
        return NodeIdentity.enrol(options.directory(), url, caFile, joinToken, profile);
    }

    /** Runs pods until interrupted. If it returns, the node was deleted: its pods are stopped and its key is erased. */
    public void run(NodeIdentity identity) throws IOException, InterruptedException {
        NodeKey key = NodeIdentity.key(options.directory());
        try (Pods pods = podsOf(identity, key)) {
            pods.takeOver(false);
            runtime.setKept(options.keepPods());
            boolean deleted = false;
            try {
                new ServerLink(identity, key, profile, pods, new TaskRunner(pods, machine.volumes()), machine.reports())
                        .run();
                deleted = true;
            } finally {
                if (deleted || AgentShutdown.isRequested(runtime.path())) {
                    runtime.setKept(false);
                }
            }
        }
        NodeIdentity.erase(options.directory());
    }

    /** Takes over the pods that an earlier agent kept, only to stop them. */
    void stopKeptPods() throws IOException, InterruptedException {
        runtime.setKept(false);
        Optional<NodeIdentity> identity = identity();
        if (identity.isPresent()) {
            try (Pods pods = podsOf(identity.get(), NodeIdentity.key(options.directory()))) {
                pods.takeOver(true);
            }
        }
    }

    private Pods podsOf(NodeIdentity identity, NodeKey key) {
        return new Pods(
                machine.named(identity.name()),
                new DeliveryOpener(identity.nodeId(), key, Base64.getDecoder().decode(identity.clusterKey())));
    }

    private ImageRuntime startImages(ImageSettings settings, NodeResources host) throws IOException {
        return new ImageRuntime(
                settings,
                options.directory().resolve("images"),
                runtime.path(),
                host.resolver(),
                options.exposed(),
                hidden(),
                Clock.systemUTC());
    }

    private List<Path> hidden() {
        return Stream.concat(options.hidden().stream(), Stream.of(options.directory(), runtime.path()))
                .toList();
    }

    private Launcher chooseLauncher() {
        if (options.confinement() == AgentOptions.Confinement.NONE) {
            return new NoSandbox();
        }
        try {
            return Sandbox.probe(new HostView(options.exposed(), hidden()), runtime.path());
        } catch (IOException e) {
            if (options.confinement() == AgentOptions.Confinement.REQUIRED) {
                throw new StartupException(
                        e.getMessage()
                                + ". To run without it, pass --no-sandbox, which lets pods see all that this user can",
                        e);
            }
            notices.add("Pods run without a sandbox, as " + e.getMessage());
            notices.add("They can read your files, and find their mounts under $STARK_POD_ROOT.");
            return new NoSandbox();
        }
    }
}
