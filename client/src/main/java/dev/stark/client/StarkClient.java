package dev.stark.client;

import dev.stark.protocol.AppliedView;
import dev.stark.protocol.audit.AuditTrail;
import java.util.List;
import java.util.function.Supplier;

/**
 * The REST API. It is safe to share between threads. A refusal or a failure is a {@link StarkException}; a server that
 * is starting or briefly out of reach is waited for.
 *
 * <pre>{@code
 * StarkClient stark = StarkClient.connect(ServerAddress.of("http://127.0.0.1:7878"), token);
 * stark.secrets().create("default", "db-creds", "opaque", new SecretChange().set("password", bytes));
 * }</pre>
 */
public final class StarkClient {
    private final Transport transport;

    private final Positions positions = new Positions();

    private StarkClient(ServerAddress server, Supplier<String> token) {
        this.transport = new HttpTransport(server, token, positions);
    }

    public static StarkClient connect(ServerAddress server, String token) {
        String checked = Transport.checked(token);
        return connectWith(server, () -> checked);
    }

    /** @param token is asked before each attempt at a request, so the token can change */
    public static StarkClient connectWith(ServerAddress server, Supplier<String> token) {
        return new StarkClient(server, token);
    }

    /** Stands for this client's last writes. It is empty before the first, and holds nothing secret. */
    public String position() {
        return positions.header().orElse("");
    }

    /** Makes every later request see the writes of another client's {@link #position}, as it sees this client's own. */
    public StarkClient after(String position) {
        positions.add(position);
        return this;
    }

    public SecretsClient secrets() {
        return new SecretsClient(transport);
    }

    public ConfigMapsClient configMaps() {
        return new ConfigMapsClient(transport);
    }

    public NamespacesClient namespaces() {
        return new NamespacesClient(transport);
    }

    public ServicesClient services() {
        return new ServicesClient(transport);
    }

    public PodsClient pods() {
        return new PodsClient(transport);
    }

    public NodesClient nodes() {
        return new NodesClient(transport);
    }

    public VolumesClient volumes() {
        return new VolumesClient(transport);
    }

    public ExternalServicesClient externalServices() {
        return new ExternalServicesClient(transport);
    }

    /** Checks all of it first. Each namespace then changes whole or not at all. */
    public List<AppliedView> apply(Changeset changes) {
        return apply(changes, false);
    }

    /** Says what {@link #apply} would do, or throws as it would. */
    public List<AppliedView> rehearse(Changeset changes) {
        return apply(changes, true);
    }

    public RunsClient runs() {
        return new RunsClient(transport);
    }

    public PacksClient packs() {
        return new PacksClient(transport);
    }

    public TokensClient tokens() {
        return new TokensClient(transport);
    }

    public AuditTrail audit() {
        return new AuditClient(transport);
    }

    public ClusterClient cluster() {
        return new ClusterClient(transport);
    }

    private List<AppliedView> apply(Changeset changes, boolean dryRun) {
        return transport.many(
                new Request("POST", "/api/apply").with("dryRun", dryRun).sending(changes.toJson()),
                "applied",
                AppliedView.class);
    }
}
