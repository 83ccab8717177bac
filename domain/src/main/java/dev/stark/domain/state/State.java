package dev.stark.domain.state;

import dev.stark.schemas.cluster.KeyGeneration;
import dev.stark.schemas.external.ExternalService;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.node.JoinToken;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.store.SecretUser;
import dev.stark.schemas.store.StreamHead;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.volume.Volume;
import java.util.List;

/** The tables that events fold into. The decider keeps them for its streams, the projector for all. */
public final class State {
    /** The key of the stream of nodes and tokens. No namespace can have this name. */
    public static final String CLUSTER_STREAM = "_cluster";

    private final Rows rows;

    public State(Rows rows) {
        this.rows = rows;
    }

    /** By stream. */
    public Table<StreamHead> heads() {
        return new Table<>(rows, "head", StreamHead.class);
    }

    /** By name. */
    public Table<Namespace> namespaces() {
        return new Table<>(rows, "namespace", Namespace.class);
    }

    /** By namespace and name. */
    public Table<Secret> secrets() {
        return new Table<>(rows, "secret", Secret.class);
    }

    /**
     * Grouped by namespace and secret name, then by kind of user and its name. Rows outlive a secret that is deleted while in use.
     * A service stands for those of its pods that have its template. Every other pod that is meant to run is a user itself.
     */
    public GroupedTable<SecretUser> secretUsers() {
        return new GroupedTable<>(rows, "secret-user", SecretUser.class);
    }

    /** By namespace and name. */
    public Table<Service> services() {
        return new Table<>(rows, "service", Service.class);
    }

    /** By namespace and id. */
    public Table<Pod> pods() {
        return new Table<>(rows, "pod", Pod.class);
    }

    /** By namespace and name. */
    public Table<ExternalService> externals() {
        return new Table<>(rows, "external", ExternalService.class);
    }

    /** The pods that have a name and are meant to run, by namespace and that name. */
    public Table<Pointer> namedPods() {
        return new Table<>(rows, "named-pod", Pointer.class);
    }

    /** Pods that are neither stopping nor finished, by service id and pod id. */
    public Table<Pointer> livePodsOfService() {
        return new Table<>(rows, "service-pod", Pointer.class);
    }

    /** Pods that are not meant to run any more, and whose node has not said that they ended. By namespace and id. */
    public Table<Pointer> departingPods() {
        return new Table<>(rows, "departing-pod", Pointer.class);
    }

    /** By service id and pod id. */
    public Table<Pointer> podsWaitingToRestart() {
        return new Table<>(rows, "restart-queue", Pointer.class);
    }

    /** The pod that may restart, by service id. */
    public Table<Pointer> restartTurns() {
        return new Table<>(rows, "restart-turn", Pointer.class);
    }

    /** By id. */
    public Table<Node> nodes() {
        return new Table<>(rows, "node", Node.class);
    }

    /** By name. */
    public Table<Pointer> nodeNames() {
        return new Table<>(rows, "node-name", Pointer.class);
    }

    /** By hash. */
    public Table<JoinToken> joinTokens() {
        return new Table<>(rows, "join-token", JoinToken.class);
    }

    /** When each join token was made, in milliseconds since 1970, by hash. */
    public Table<Count> joinTokenTimes() {
        return new Table<>(rows, "join-token-time", Count.class);
    }

    /** By hash. */
    public Table<AccessToken> tokens() {
        return new Table<>(rows, "token", AccessToken.class);
    }

    /** By node id and name. */
    public Table<Volume> volumes() {
        return new Table<>(rows, "volume", Volume.class);
    }

    /** By name and version. */
    public Table<Pack> packs() {
        return new Table<>(rows, "pack", Pack.class);
    }

    /** By id. */
    public Table<Pointer> packIds() {
        return new Table<>(rows, "pack-id", Pointer.class);
    }

    /** By id. */
    public Table<Pointer> tokenIds() {
        return new Table<>(rows, "token-id", Pointer.class);
    }

    /** The volumes whose record is deleted and whose data may still be there, by node id and name. */
    public Table<Volume> leftVolumes() {
        return new Table<>(rows, "left-volume", Volume.class);
    }

    /** At most one row. */
    public Table<KeyGeneration> keyGenerations() {
        return new Table<>(rows, "key-generation", KeyGeneration.class);
    }

    /** The service's pods that are neither stopping nor finished. */
    public List<Pod> livePodsOf(Service service) {
        return pods().resolve(livePodsOfService().list(Table.key(service.getId())));
    }
}
