package dev.stark.projector;

import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersionDestroyed;
import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.SecretHistoryEntry;
import java.util.UUID;

/** Keeps each secret's history, and the ciphertexts of the versions that can still be opened. */
final class SecretViews {
    private final ViewTables views;

    SecretViews(ViewTables views) {
        this.views = views;
    }

    static String keyOf(UUID secretId, int version) {
        return Table.key(secretId, Table.ordered(version));
    }

    /** @param before the state without this event */
    void update(Event event, State before) {
        Object body = event.getBody();
        if (body instanceof SecretCreated created) {
            add(created.getContent(), event);
            count(created.getContent().getName(), event, 1);
        } else if (body instanceof SecretUpdated updated) {
            add(updated.getContent(), event);
        } else if (body instanceof SecretVersionDestroyed destroyed) {
            String key = keyOf(destroyed.getSecretId(), destroyed.getVersion());
            views.ciphertexts().delete(key);
            views.secretHistory().update(key, entry -> entry.setDestroyedAt(event.getTime()));
        } else if (body instanceof SecretDeleted deleted) {
            count(deleted.getName(), event, -1);
            Secret secret = before.secrets().require(Table.key(event.getStream(), deleted.getName()));
            for (int version = 1; version <= secret.getCurrent().getNumber(); version++) {
                String key = keyOf(secret.getId(), version);
                views.secretHistory().delete(key);
                views.ciphertexts().delete(key);
            }
        }
    }

    private void count(String name, Event event, int more) {
        if (SecretNames.isConfigMap(name)) {
            return;
        }
        String key = Table.key(event.getStream());
        views.secretCounts()
                .put(
                        key,
                        new Count(views.secretCounts()
                                        .get(key)
                                        .map(Count::getRows)
                                        .orElse(0L)
                                + more));
    }

    private void add(EncryptedVersion content, Event event) {
        String key = keyOf(content.getSecretId(), content.getVersion().getNumber());
        views.ciphertexts().put(key, content);
        views.secretHistory()
                .put(
                        key,
                        new SecretHistoryEntry(
                                content.getVersion(), event.getActor().getName(), event.getTime(), null));
    }
}
