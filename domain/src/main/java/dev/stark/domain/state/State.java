package dev.stark.domain.state;

import dev.stark.schemas.external.ExternalService;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.node.JoinToken;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pack.Pack;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.store.Pointer;
import dev.stark.schemas.store.SecretUser;
import dev.stark.schemas.store.StreamHead;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.volume.Volume;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** The tables that events fold into. Those that several features read are listed here. */
public final class State {
    /** The key of the stream of nodes and tokens. No namespace can have this name. */
    public static final String CLUSTER_STREAM = "_cluster";

    private final Rows rows;

    public State(Rows rows) {
        this.rows = rows;
    }

    /** For a feature's own table. The name is part of the stored format, and no two tables may share one. */
    public <T extends SpecificRecord> Table<T> table(String name, Class<T> type) {
        return new Table<>(rows, name, type);
    }

    /** By stream. */
    public Table<StreamHead> heads() {
        return table("head", StreamHead.class);
    }

    /** By name. */
    public Table<Namespace> namespaces() {
        return table("namespace", Namespace.class);
    }

    /** By namespace and name. */
    public Table<Secret> secrets() {
        return table("secret", Secret.class);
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
        return table("service", Service.class);
    }

    /** By namespace and id. */
    public Table<Pod> pods() {
        return table("pod", Pod.class);
    }

    /** By namespace and name. */
    public Table<ExternalService> externals() {
        return table("external", ExternalService.class);
    }

    /** The pods that have a name and are meant to run, by namespace and that name. */
    public Table<Pointer> namedPods() {
        return table("named-pod", Pointer.class);
    }

    /** Pods that are neither stopping nor finished, by service id and pod id. */
    public Table<Pointer> livePodsOfService() {
        return table("service-pod", Pointer.class);
    }

    /** Pods that are not meant to run any more, and whose node has not said that they ended. By namespace and id. */
    public Table<Pointer> departingPods() {
        return table("departing-pod", Pointer.class);
    }

    /** By id. */
    public Table<Node> nodes() {
        return table("node", Node.class);
    }

    /** By name. */
    public Table<Pointer> nodeNames() {
        return table("node-name", Pointer.class);
    }

    /** By hash. */
    public Table<JoinToken> joinTokens() {
        return table("join-token", JoinToken.class);
    }

    /** By hash. */
    public Table<AccessToken> tokens() {
        return table("token", AccessToken.class);
    }

    /** By node id and name. */
    public Table<Volume> volumes() {
        return table("volume", Volume.class);
    }

    /** By name and version. */
    public Table<Pack> packs() {
        return table("pack", Pack.class);
    }

    /** By id. */
    public Table<Pointer> tokenIds() {
        return table("token-id", Pointer.class);
    }

    /** The volumes whose record is deleted and whose data may still be there, by node id and name. */
    public Table<Volume> leftVolumes() {
        return table("left-volume", Volume.class);
    }

    /** The service's pods that are neither stopping nor finished. */
    public List<Pod> livePodsOf(Service service) {
        return pods().resolve(livePodsOfService().list(Table.key(service.getId())));
    }
}
