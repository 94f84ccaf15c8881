import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;

/** Adds a reading's cost to its meter's tally, unless it is already counted, and sends that on. */
final class Join extends ContextualProcessor<String, byte[], String, byte[]> {
  static final String STORE = "tallies";

  record Reading(String meter, String start, String end, BigDecimal kwh) {}

  record Cost(String meter, long read_until, long energy, long cents) {}

  private record Price(long quarter, long price) {}

  private static final ObjectReader READER = new ObjectMapper().readerFor(Reading.class);
  private static final ObjectWriter WRITER = new ObjectMapper().writerFor(Cost.class);

  private final Map<String, Price> prices = new HashMap<>();
  private final long perCent;
  private KeyValueStore<String, byte[]> tallies;
  private long taken;
  private long takenAtLastLook;
  private long takenAtLastCommit;

  Join(JsonNode job) {
    perCent = job.get("per_cent").asLong();
    long first = job.get("first_quarter").asLong();
    for (int n = 0; n < job.get("starts").size(); n++) {
      Price price = new Price(first + n, job.get("prices").get(n).asLong());
      prices.put(job.get("starts").get(n).asText(), price);
    }
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    tallies = context.getStateStore(STORE);
    context.schedule(Duration.ofMillis(20), PunctuationType.WALL_CLOCK_TIME, now -> commitIfIdle());
  }

  /** The clock runs until the last commit, and a short interval would defeat the cache. */
  private void commitIfIdle() {
    if (taken == takenAtLastLook && taken > takenAtLastCommit) {
      context().commit();
      takenAtLastCommit = taken;
    }
    takenAtLastLook = taken;
  }

  @Override
  public void process(Record<String, byte[]> record) {
    taken++;
    try {
      Cost cost = added(READER.readValue(record.value()));
      context().forward(record.withValue(WRITER.writeValueAsBytes(cost)));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  private Cost added(Reading reading) {
    byte[] stored = tallies.get(reading.meter());
    ByteBuffer tally = ByteBuffer.wrap(stored == null ? new byte[3 * Long.BYTES] : stored);
    long until = tally.getLong();
    long energy = tally.getLong();
    long cost = tally.getLong();
    Price price = prices.get(reading.start());
    if (price.quarter() >= until) {
      long more = reading.kwh().movePointRight(6).longValueExact();
      until = price.quarter() + 1;
      energy += more;
      cost = Math.addExact(cost, Math.multiplyExact(more, price.price()));
      ByteBuffer fresh = ByteBuffer.allocate(3 * Long.BYTES);
      tallies.put(reading.meter(), fresh.putLong(until).putLong(energy).putLong(cost).array());
    }
    return new Cost(reading.meter(), until, energy, (cost + perCent / 2) / perCent);
  }
}
