package dev.stark.client;

import java.util.UUID;
import java.util.function.Supplier;

/**
 * Secrets, volumes and services with nothing but Kafka and a token. Each call seals a command to the cluster's public key,
 * and returns when its result has come, or throws a {@link StarkException}. It is safe to share between threads.
 *
 * <pre>{@code
 * try (CommandPublisher stark = CommandPublisher.connect(KafkaSettings.load(file), token)) {
 *     stark.secrets().create("default", "db-creds", "opaque", new SecretChange().set("password", bytes));
 * }
 * }</pre>
 */
public final class CommandPublisher implements AutoCloseable {
    private final InboxChannel inbox;
    private final String token;
    private final Transport transport;

    private CommandPublisher(InboxChannel inbox, String token, Supplier<UUID> ids) {
        this.inbox = inbox;
        this.token = token;
        this.transport = inbox.as(token, ids);
    }

    public static CommandPublisher connect(KafkaSettings settings, String token) {
        String checked = Transport.checked(token);
        return new CommandPublisher(new InboxChannel(settings), checked, UUID::randomUUID);
    }

    /**
     * The same publisher, for one command whose id the caller chooses. The id is on its events. Sent again within 24 hours,
     * by any process with this token, the command gets its first outcome and has no second effect.
     */
    public CommandPublisher withCommandId(UUID id) {
        return new CommandPublisher(inbox, token, () -> id);
    }

    public SecretsClient secrets() {
        return new SecretsClient(transport);
    }

    /** Their records. Downloads and uploads need a {@link StarkClient}. */
    public VolumesClient volumes() {
        return new VolumesClient(transport);
    }

    public ServicesClient services() {
        return new ServicesClient(transport);
    }

    public ExternalServicesClient externalServices() {
        return new ExternalServicesClient(transport);
    }

    @Override
    public void close() {
        inbox.close();
    }
}
