import dev.ppl.MapOptions
import dev.ppl.Ppl
import dev.ppl.TaskOptions
import java.io.Serializable
import java.time.Duration
import java.util.concurrent.Future
import java.util.stream.Stream

data class Point(val x: Int, val y: Int) : Serializable

@JvmRecord data class Size(val width: Int, val height: Int)

class Plain(val number: Int)

fun failureOf(future: Future<*>): Throwable? = runCatching { future.get() }.exceptionOrNull()?.cause

fun main() {
    val patient = TaskOptions.defaults().timeout(Duration.ofMinutes(1))
    val hasty = TaskOptions.defaults().timeout(Duration.ofMillis(100))
    val parent = ProcessHandle.current().pid()

    Ppl.createPool(1).use { pool ->
        println("call ${pool.call { 6 * 7 }.get()}")
        println("call with options ${pool.call(patient) { 6 * 7 }.get()}")
        println("elsewhere ${pool.call { ProcessHandle.current().pid() != parent }.get()}")
        println("unit ${pool.call { System.gc() }.get() === Unit}")
        println("null ${pool.call { null as String? }.get()}")

        val shared = Ppl.createSharedMemory("shared", 8).asLongs()
        pool.run { shared.set(0, 5) }.get()
        println("run ${shared.get(0)}")
        println("run with options ${failureOf(pool.run(hasty) { Thread.sleep(60_000) })?.javaClass?.simpleName}")

        val point = Point(1, 2)
        println("values ${pool.call { listOf(point.copy(y = 3), Size(4, 5), 6 to "six", emptyList<Int>()) }.get()}")
        val plain = Plain(1)
        println("refused ${failureOf(pool.call { plain.number })?.message}")

        println("map ${pool.map(listOf("a", "bb")) { it.length }}")
        pool.tryMap(Stream.of(2, 0), MapOptions.defaults()) { 6 / it }.use { results ->
            println("tryMap ${results.map { it.failure()?.javaClass?.simpleName ?: it.value() }.toList()}")
        }
        println("sum ${pool.loop(0, 5).sum { it.toDouble() }}")

        val text = pool.workerLocal { StringBuilder() }
        pool.run { text.get().append("a") }
        println("local ${pool.call { text.get().append("b").toString() }.get()}")
    }

    Ppl.createActor { mutableListOf(1) }.use { list ->
        list.call { it += 2 }
        println("actor ${list.call { it.sum() }.get()}")
    }
}
