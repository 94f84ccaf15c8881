import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.Stores;

/** Arguments: the file with the job, a folder for RocksDB, and the number of threads. */
public final class RunningCosts {
  public static void main(String[] arguments) throws IOException {
    JsonNode job = new ObjectMapper().readTree(new File(arguments[0]));

    Properties config = new Properties();
    config.put(StreamsConfig.APPLICATION_ID_CONFIG, job.get("group").asText());
    config.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, job.get("broker").asText());
    config.put(StreamsConfig.STATE_DIR_CONFIG, arguments[1]);
    config.put(StreamsConfig.NUM_STREAM_THREADS_CONFIG, arguments[2]);
    config.put(StreamsConfig.DEFAULT_KEY_SERDE_CLASS_CONFIG, Serdes.StringSerde.class);
    config.put(StreamsConfig.DEFAULT_VALUE_SERDE_CLASS_CONFIG, Serdes.ByteArraySerde.class);
    config.put(StreamsConfig.STATESTORE_CACHE_MAX_BYTES_CONFIG, 128L << 20);
    config.put(StreamsConfig.POLL_MS_CONFIG, 10);
    config.put(StreamsConfig.producerPrefix("batch.size"), 128 << 10);
    config.put(StreamsConfig.producerPrefix("compression.type"), "lz4");

    Topology topology =
        new Topology()
            .addSource("readings", job.get("readings").asText())
            .addProcessor("join", () -> new Join(job), "readings")
            .addStateStore(
                Stores.keyValueStoreBuilder(
                        Stores.persistentKeyValueStore(Join.STORE),
                        Serdes.String(),
                        Serdes.ByteArray())
                    .withCachingEnabled(),
                "join")
            .addSink("costs", job.get("costs").asText(), "join");

    KafkaStreams streams = new KafkaStreams(topology, config);
    streams.setStateListener(
        (state, before) -> {
          if (state == KafkaStreams.State.RUNNING) {
            System.out.println("peer started");
          } else if (state == KafkaStreams.State.ERROR) {
            Runtime.getRuntime().halt(1);
          }
        });
    streams.start();
  }
}
