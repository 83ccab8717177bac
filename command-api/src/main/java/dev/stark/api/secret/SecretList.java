package dev.stark.api.secret;

import dev.stark.api.route.Call;
import dev.stark.api.route.Listing;
import dev.stark.api.route.Reply;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.Table;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretType;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;

/** The list of secrets. With no filter a page costs the same however many there are, as the read models keep count. */
final class SecretList {
    private final ReadModels reads;

    SecretList(ReadModels reads) {
        this.reads = reads;
    }

    Reply of(Call call) {
        Predicate<String> type = call.filter("type", EnumNames.all(SecretType.class));
        Optional<Instant> horizon =
                call.number("expiringWithin", 0, Integer.MAX_VALUE).map(Instant.now()::plusSeconds);
        String search = call.query("search").orElse("").toLowerCase(Locale.ROOT);
        boolean byContent = call.query("type").isPresent() || horizon.isPresent();
        boolean filtered = byContent || !search.isEmpty();
        Predicate<Secret> wanted = secret -> type.test(EnumNames.of(secret.getType()))
                && (horizon.isEmpty() || expiresBefore(secret, horizon.get()));
        Listing page = new Listing(call);
        for (String prefix : reads.state().namespaces().keys(call.listScope(reads.state()))) {
            String namespace = Table.parts(prefix).get(0);
            if (!call.caller().sees(namespace)) {
                continue;
            }
            long totalBefore = page.total();
            reads.state().secrets().scanLazily(prefix, (key, row) -> {
                boolean nameMatches = key.indexOf(search, prefix.length()) >= 0
                        && !SecretNames.isConfigMap(key.substring(prefix.length()));
                if (nameMatches && (!byContent || wanted.test(row.get()))) {
                    page.count(() -> SecretPresenter.view(row.get(), null));
                }
                // Only a filtered list has to be counted to its end.
                return filtered || !page.isFull();
            });
            if (!filtered) {
                page.countUpTo(totalBefore + reads.secretCount(namespace));
            }
        }
        return page.reply("secrets");
    }

    private static boolean expiresBefore(Secret secret, Instant horizon) {
        Instant expiry = secret.getCurrent().getCertificateExpiresAt();
        return expiry != null && expiry.isBefore(horizon);
    }
}
