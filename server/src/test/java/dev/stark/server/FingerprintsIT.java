package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.crypto.Digests;
import dev.stark.events.command.Sender;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What is stored to recognise a repeat is no help in guessing a value, and still recognises it. */
class FingerprintsIT {
    private static final String BODY = "{\"name\":\"db\",\"data\":{\"password\":\"hunter2\"}}";

    @Test
    void whoeverGuessesTheKeyAndTheValueFindsNothingOnDiskThatConfirmsThem() {
        SharedDev dev = SharedDev.get();
        String tokenId =
                dev.api().get("/api/tokens/self").data(200).at("/token/id").asText();
        Actor actor = new Actor(ActorKind.TOKEN, tokenId, "");
        String hashOfTheRequest = HexFormat.of().formatHex(Digests.sha256(BODY.getBytes(UTF_8)));
        String random = UUID.randomUUID().toString();

        for (String key : new String[] {"deploy-1", hashOfTheRequest, random}) {
            String target = "/api/secrets?namespace=" + dev.newNamespace();
            dev.api().send("POST", target, BODY, "Idempotency-Key", key).data(201);

            Sender guess = Sender.idempotent(actor, key, "POST " + target + " null", BODY.getBytes(UTF_8));
            assertThat(isOnDisk(dev, guess.requestDigest()))
                    .as("the digest for %s", key)
                    .isFalse();
            // That the id of a random key is found shows that the search works, and that it is the id of format 1.
            assertThat(isOnDisk(dev, guess.commandId().toString()))
                    .as("the id for %s", key)
                    .isEqualTo(key.equals(random));
        }
    }

    @Test
    @Tag("slow")
    void aRepeatIsRecognisedAfterARotationOfTheMasterKeyAndARestart() throws IOException {
        try (User user = new User()) {
            int port = Tools.freePort();
            Path keyFile = Files.writeString(user.home.resolve("master.key"), "the first master key, long enough");
            user.env.putAll(
                    Map.of("STARK_MASTER_KEY_FILE", keyFile.toString(), "STARK_URL", "http://127.0.0.1:" + port));
            String start = "server --data-dir data --port " + port;
            Daemon server = user.start(start).awaitOutput("Sign in with");
            Api api = Api.of(port, user.home.resolve("data"));
            user.env.put("STARK_TOKEN", api.token());
            String token = "{'name':'ci','role':'viewer'}";
            JsonNode first = api.send("POST", "/api/secrets", BODY, "Idempotency-Key", "1")
                    .data(201);
            JsonNode issued = api.send("POST", "/api/tokens", token, "Idempotency-Key", "2")
                    .data(201);

            Files.writeString(keyFile, "the second master key, long enough");
            user.cli("key rotate").ok();
            server.kill();
            user.start(start);
            Tools.eventually().ignoreExceptions().until(() -> api.get("/ready").status() == 200);

            assertThat(api.send("POST", "/api/secrets", BODY, "Idempotency-Key", "1")
                            .data(201))
                    .isEqualTo(first);
            assertThat(api.send("POST", "/api/tokens", token, "Idempotency-Key", "2")
                            .data(201))
                    .isEqualTo(issued);
            api.send("POST", "/api/secrets", BODY.replace("hunter2", "hunter3"), "Idempotency-Key", "1")
                    .error(409, "CONFLICT");
        }
    }

    private static boolean isOnDisk(SharedDev dev, String text) {
        return Tools.contents(dev.data().resolve("kafka")).values().stream().anyMatch(file -> file.contains(text));
    }
}
