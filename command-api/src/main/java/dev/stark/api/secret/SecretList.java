package dev.stark.api.secret;

import dev.stark.api.route.Call;
import dev.stark.api.route.Listing;
import dev.stark.api.route.Reply;
import dev.stark.domain.input.EnumNames;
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
        Optional<String> type = call.choice("type", EnumNames.all(SecretType.class));
        Optional<Instant> horizon =
                call.number("expiringWithin", 0, Integer.MAX_VALUE).map(Instant.now()::plusSeconds);
        Optional<String> search = call.query("search").map(text -> text.toLowerCase(Locale.ROOT));
        Predicate<Secret> wanted =
                secret -> type.map(EnumNames.of(secret.getType())::equals).orElse(true)
                        && (horizon.isEmpty()
                                || Optional.ofNullable(secret.getCurrent().getCertificateExpiresAt())
                                        .filter(horizon.get()::isAfter)
                                        .isPresent());
        boolean byContent = type.isPresent() || horizon.isPresent();
        Listing page = new Listing(call);
        for (String scope : reads.state().namespaces().keys(call.listScope(reads.state()))) {
            String namespace = Table.parts(scope).get(0);
            if (call.caller().sees(namespace)) {
                long end = byContent || search.isPresent() ? -1 : page.total() + reads.secretCount(namespace);
                reads.state().secrets().scanLazily(scope, (key, row) -> {
                    if (search.map(text -> key.indexOf(text, scope.length()) >= 0)
                                    .orElse(true)
                            && (!byContent || wanted.test(row.get()))) {
                        page.count(() -> SecretPresenter.view(row.get(), null));
                    }
                    return end < 0 || !page.isFull();
                });
                page.countUpTo(end);
            }
        }
        return page.reply("secrets");
    }
}
