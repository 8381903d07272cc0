/* The evaluator: an interpreter for a recorded formula, which is a list of steps over numbered registers.
 * recording.py makes the steps, and function.py calls the `Program` type that this module defines.
 *
 * A Program is validated once, when it is made, and never changes. Each call has its own registers, so threads can
 * share a Program. A call declines, by returning None or False, if it is given anything but plain float64 data or if an
 * item fails one of the formula's conditions. Python then does the work, and words any error.
 *
 * The file has three parts: running a program, the methods that Python calls, and making a program.
 *
 * Of the options in evaluator.flags, -ffp-contract=off keeps a * b + c two roundings, as in Python. -fno-math-errno and
 * -fno-trapping-math let the compiler vectorise square roots and selections.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

#include "trigonometry.h"

/* A batch runs this many items at a time. Each register then has one "lane" for each item, and each step is a short
 * loop over the lanes, which the compiler vectorises. */
#define LANES 32
/* A batch of fewer items than this is quicker item by item, with one lane. */
#define FEWEST_ITEMS_FOR_LANES 5
/* A larger program is refused, so that no computation of a size or an offset can overflow. */
#define MAX_REGISTERS (1 << 22)
#define MAX_AXES 32
/* Up to this many registers are kept on the stack, so that a call for one item allocates no memory. The floats of a
 * list are copied to the stack too, so a longer list is declined. */
#define STACK_REGISTERS 1024
/* Registers on the heap start at a multiple of this many bytes, which is the width of an AVX-512 vector. */
#define VECTOR_ALIGNMENT 64
/* The sizes in bytes of a value and of an index. They are signed, like the counts that they multiply. */
#define DOUBLE_SIZE ((Py_ssize_t)sizeof(double))
#define INDEX_SIZE ((Py_ssize_t)sizeof(int32_t))

/* Compile a function once for each instruction set. The loader picks the widest that the processor has. On other
 * platforms, such as ARM, the baseline instruction set has vectors already. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define WIDEST_OF(...) __attribute__((target_clones(__VA_ARGS__, "default")))
#else
#define WIDEST_OF(...)
#endif

/* The table of operations, as an "X macro": the enum, the two switches and the list of names are all expanded from it.
 *
 * Each row is X(name, value, is_extreme, by_library), for the operands a, b and c. The result is `value`, except where
 * `is_extreme` holds: there it is `by_library`. Only trigonometry has such a fallback, and the other rows have zeros.
 * For example, AS_ONE turns the first row into: case DO_add: registers[s->result] = (0) ? (0) : (a + b); break;
 * True is 1.0 and false is 0.0.
 */
#define OPERATIONS(X)                                                   \
    X(add, a + b, 0, 0)                                                 \
    X(subtract, a - b, 0, 0)                                            \
    X(multiply, a * b, 0, 0)                                            \
    X(multiply_add, a * b + c, 0, 0)                                    \
    X(multiply_subtract, a * b - c, 0, 0)                               \
    X(subtract_product, c - a * b, 0, 0)                                \
    X(divide, a / b, 0, 0)                                              \
    X(negate, -a, 0, 0)                                                 \
    X(abs, fabs(a), 0, 0)                                               \
    X(less, a < b ? 1.0 : 0.0, 0, 0)                                    \
    X(less_or_equal, a <= b ? 1.0 : 0.0, 0, 0)                          \
    X(equal, a == b ? 1.0 : 0.0, 0, 0)                                  \
    X(both, a * b, 0, 0)                                                \
    X(either, a > b ? a : b, 0, 0)                                      \
    X(largest, b > a ? b : a, 0, 0)                                     \
    X(smallest, b < a ? b : a, 0, 0)                                    \
    X(where, a != 0.0 ? b : c, 0, 0)                                    \
    X(copysign, copysign(a, b), 0, 0)                                   \
    X(nearest_whole, rint(a), 0, 0)                                     \
    X(sqrt, sqrt(a), 0, 0)                                              \
    X(sin, sine(a, 0), IS_TOO_LARGE_FOR_SINE(a), sin(a))                \
    X(cos, sine(a, 1), IS_TOO_LARGE_FOR_SINE(a), cos(a))                \
    X(atan2, arctangent(a, b), IS_TOO_LARGE_FOR_ARCTANGENT(a, b), atan2(a, b))

#define AS_CODE(name, value, is_extreme, by_library) DO_##name,
enum { OPERATIONS(AS_CODE) OPERATION_COUNT };

/* registers[result] = operation(registers[a], registers[b], registers[c]) */
typedef struct {
    int32_t operation, result, a, b, c;
} Step;

/* A `Recording` of recording.py. The registers hold the inputs, then the constants, and then the steps' results. */
typedef struct {
    PyObject_HEAD
    Step *steps;
    double *constants;
    /* The registers that hold the results after the last step, and those that must then be true. */
    int32_t *results, *conditions;
    Py_ssize_t step_count, constant_count, result_count, condition_count, input_count, register_count;
    /* The shape of one item. Its product is `input_count`. */
    Py_ssize_t axes, shape[MAX_AXES];
    /* The shape of one result as a tuple, and `numpy.empty`. Calling that spares us numpy's C interface. */
    PyObject *result_shape, *make_array;
} Program;

/* ---- Running a program ---- */

/* The switch is built with -fno-jump-tables: processors predict plain branches better, which halves a step's time. */
static ALWAYS_INLINE void run_steps_on_one_item(const Program *p, double *registers)
{
    for (const Step *s = p->steps, *end = s + p->step_count; s < end; s++) {
        const double a = registers[s->a], b = registers[s->b], c = registers[s->c];
        /* The sine and cosine of one angle share nearly all their work. Doing it once saves a tenth of an FK call. */
        const Step *next = s + 1;
        if (s->operation == DO_sin && next < end && next->operation == DO_cos && next->a == s->a &&
            !IS_TOO_LARGE_FOR_SINE(a)) {
            registers[s->result] = sine(a, 0);
            registers[next->result] = sine(a, 1);
            s++;
            continue;
        }
        switch (__builtin_expect(s->operation, DO_multiply_add)) {
#define AS_ONE(name, value, is_extreme, by_library) \
    case DO_##name: registers[s->result] = (is_extreme) ? (by_library) : (value); break;
            OPERATIONS(AS_ONE)
        }
    }
}

/* Run `statement` for each lane, with a, b and c set to that lane's operands. */
#define FOR_EACH_LANE(statement)                                           \
    for (int lane = 0; lane < LANES; lane++) {                             \
        const double a = all_a[lane], b = all_b[lane], c = all_c[lane];    \
        (void)a, (void)b, (void)c;                                         \
        statement;                                                         \
    }

/* The first loop has no branch, so that it is vectorised. The second runs only if some lane needs the C library.
 * A step never writes to one of its own operands, which is what `restrict` promises. */
static ALWAYS_INLINE void run_step_on_lanes(int operation, double *restrict out, const double *restrict all_a,
                                            const double *restrict all_b, const double *restrict all_c)
{
    int64_t extreme_count = 0;
    switch (operation) {
#define AS_LANES(name, value, is_extreme, by_library)                              \
    case DO_##name:                                                                \
        FOR_EACH_LANE(out[lane] = (value); extreme_count += (is_extreme))          \
        if (extreme_count)                                                         \
            FOR_EACH_LANE(if (is_extreme) out[lane] = (by_library))                \
        break;
        OPERATIONS(AS_LANES)
    }
}

static ALWAYS_INLINE void run_steps_on_lanes(const Program *p, double *registers)
{
    double(*row)[LANES] = (double(*)[LANES])registers;
    for (const Step *s = p->steps; s < p->steps + p->step_count; s++)
        run_step_on_lanes(s->operation, row[s->result], row[s->a], row[s->b], row[s->c]);
}

/* The input and the output of one call. Their memory may be unaligned, so it is reached by memcpy alone. */
typedef struct {
    const char *in;
    char *out;
    /* The number of items, and the bytes from one item's results to the next item's. */
    Py_ssize_t count, out_stride;
    /* The byte offset of each result within an item, as int32, or NULL if the results follow each other. */
    const char *offsets;
    /* Above 1, the program is iterated: each round's results become the first inputs of the next. That stops early once
     * the first result of every item is true. */
    Py_ssize_t most_rounds;
} Job;

typedef double FourDoubles __attribute__((vector_size(4 * sizeof(double))));

static ALWAYS_INLINE int all_true(const double *values, Py_ssize_t count)
{
    int64_t false_count = 0;
    for (Py_ssize_t i = 0; i < count; i++)
        false_count += values[i] == 0.0;
    return !false_count;
}

/* In the functions below, lane `l` of register `r` is registers[r * lanes + l]. They are inlined into two callers, in
 * which `lanes` is the constant 1 or the constant LANES. */

/* Copy the results of the first `item_count` lanes to `out`. Adding zero turns -0 into 0. */
static ALWAYS_INLINE void store_results(const Program *p, const Job *job, const double *registers,
                                        const Py_ssize_t lanes, char *out, Py_ssize_t item_count)
{
    const Py_ssize_t stride = job->out_stride;
    Py_ssize_t i = 0;
    /* Results that follow each other are stored four at a time, which takes an eighth off a cheap batch. */
    for (; !job->offsets && i + 4 <= p->result_count; i += 4) {
        const double *a = &registers[p->results[i] * lanes], *b = &registers[p->results[i + 1] * lanes];
        const double *c = &registers[p->results[i + 2] * lanes], *d = &registers[p->results[i + 3] * lanes];
        for (Py_ssize_t lane = 0; lane < item_count; lane++) {
            const FourDoubles four = (FourDoubles){a[lane], b[lane], c[lane], d[lane]} + 0.0;
            memcpy(out + lane * stride + DOUBLE_SIZE * i, &four, sizeof four);
        }
    }
    for (; i < p->result_count; i++) {
        const double *values = &registers[p->results[i] * lanes];
        int32_t offset = (int32_t)(DOUBLE_SIZE * i);
        if (job->offsets)
            memcpy(&offset, job->offsets + INDEX_SIZE * i, INDEX_SIZE);
        for (Py_ssize_t lane = 0; lane < item_count; lane++) {
            const double value = values[lane] + 0.0;
            memcpy(out + lane * stride + offset, &value, DOUBLE_SIZE);
        }
    }
}

static ALWAYS_INLINE void load_constants(const Program *p, double *registers, const Py_ssize_t lanes)
{
    for (Py_ssize_t i = 0; i < p->constant_count; i++)
        for (Py_ssize_t lane = 0; lane < lanes; lane++)
            registers[(p->input_count + i) * lanes + lane] = p->constants[i];
}

/* Copy `item_count` items from `in` to the input registers. Spare lanes repeat the last item, so none is undefined. */
static ALWAYS_INLINE void load_inputs(const Program *p, double *registers, const Py_ssize_t lanes, const char *in,
                                      Py_ssize_t item_count)
{
    const Py_ssize_t inputs = p->input_count;
    for (Py_ssize_t i = 0; i < inputs; i++)
        for (Py_ssize_t lane = 0; lane < lanes; lane++) {
            const Py_ssize_t item = Py_MIN(lane, item_count - 1);
            memcpy(&registers[i * lanes + lane], in + DOUBLE_SIZE * (item * inputs + i), DOUBLE_SIZE);
        }
}

/* Make the results the first inputs. A result may itself be an input register, so they are first gathered in the spare
 * registers that `run_job` puts after the program's own. */
static ALWAYS_INLINE void feed_results_back(const Program *p, double *registers, const Py_ssize_t lanes)
{
    double *spare = &registers[p->register_count * lanes];
    for (Py_ssize_t i = 0; i < p->result_count; i++)
        memcpy(&spare[i * lanes], &registers[p->results[i] * lanes], DOUBLE_SIZE * lanes);
    memcpy(registers, spare, DOUBLE_SIZE * lanes * p->result_count);
}

/* Run `item_count` items from `first` on, one in each lane. Return whether they all met the conditions. */
static ALWAYS_INLINE int run_group(const Program *p, const Job *job, double *registers, const Py_ssize_t lanes,
                                   Py_ssize_t first, Py_ssize_t item_count)
{
    load_inputs(p, registers, lanes, job->in + first * p->input_count * DOUBLE_SIZE, item_count);
    for (Py_ssize_t round = 1;; round++) {
        if (lanes == 1)
            run_steps_on_one_item(p, registers);
        else
            run_steps_on_lanes(p, registers);
        for (Py_ssize_t i = 0; i < p->condition_count; i++)
            if (!all_true(&registers[p->conditions[i] * lanes], lanes))
                return 0;
        if (round >= job->most_rounds || all_true(&registers[p->results[0] * lanes], lanes))
            break;
        feed_results_back(p, registers, lanes);
    }
    store_results(p, job, registers, lanes, job->out + first * job->out_stride, item_count);
    return 1;
}

/* Run all items: the full groups, and then the rest. Return whether they all met the conditions. */
static ALWAYS_INLINE int run_groups(const Program *p, const Job *job, double *registers, const Py_ssize_t lanes)
{
    load_constants(p, registers, lanes);
    Py_ssize_t first = 0;
    for (; first + lanes <= job->count; first += lanes)
        if (!run_group(p, job, registers, lanes, first, lanes))
            return 0;
    return first == job->count || run_group(p, job, registers, lanes, first, job->count - first);
}

WIDEST_OF("avx2") static int run_one_by_one(const Program *p, const Job *job, double *registers)
{
    return run_groups(p, job, registers, 1);
}

WIDEST_OF("avx512f", "avx2") static int run_in_lanes(const Program *p, const Job *job, double *registers)
{
    return run_groups(p, job, registers, LANES);
}

/* Find room for the registers, and run the job. Return 1 if it is done, 0 if it is declined, and -1 with an exception.
 * A job that runs in lanes or is too large for the stack releases the GIL, so that other threads can run. */
static int run_job(const Program *p, const Job *job)
{
    const Py_ssize_t lanes = job->count < FEWEST_ITEMS_FOR_LANES ? 1 : LANES;
    const Py_ssize_t spare_registers = job->most_rounds > 1 ? p->result_count : 0;
    const Py_ssize_t doubles = (p->register_count + spare_registers) * lanes;
    double on_stack[STACK_REGISTERS];
    if (lanes == 1 && doubles <= STACK_REGISTERS)
        return run_one_by_one(p, job, on_stack);

    char *memory = PyMem_RawMalloc(sizeof(double) * (size_t)doubles + VECTOR_ALIGNMENT);
    if (!memory) {
        PyErr_NoMemory();
        return -1;
    }
    const uintptr_t bytes_to_boundary = -(uintptr_t)memory % VECTOR_ALIGNMENT;
    double *registers = (double *)(memory + bytes_to_boundary);
    int done;
    Py_BEGIN_ALLOW_THREADS
    done = lanes == 1 ? run_one_by_one(p, job, registers) : run_in_lanes(p, job, registers);
    Py_END_ALLOW_THREADS
    PyMem_RawFree(memory);
    return done;
}

/* ---- The methods that Python calls ---- */

/* Get a view of contiguous doubles in the native byte order, and return 1. For any other object, return 0 and set no
 * exception. */
static int get_double_buffer(PyObject *object, Py_buffer *view, int flags)
{
    if (!PyObject_CheckBuffer(object))
        return 0;
    if (PyObject_GetBuffer(object, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags) < 0) {
        PyErr_Clear();
        return 0;
    }
    const int holds_doubles = view->format && !strcmp(view->format, "d") && view->itemsize == DOUBLE_SIZE;
    if (holds_doubles && (view->shape || !view->ndim))
        return 1;
    PyBuffer_Release(view);
    return 0;
}

/* If `object` is one flat item as a list or tuple of floats, copy it to `values` and return 1. Otherwise return 0. */
static int copy_float_sequence(const Program *p, PyObject *object, double *values)
{
    if (!(PyList_CheckExact(object) || PyTuple_CheckExact(object)) || p->axes != 1)
        return 0;
    if (PySequence_Fast_GET_SIZE(object) != p->input_count || p->input_count > STACK_REGISTERS)
        return 0;
    for (Py_ssize_t i = 0; i < p->input_count; i++) {
        PyObject *item = PySequence_Fast_GET_ITEM(object, i);
        if (!PyFloat_Check(item))
            return 0;
        values[i] = PyFloat_AS_DOUBLE(item);
    }
    return 1;
}

/* Return how many items a buffer holds, or -1 if its last axes are not those of an item. */
static Py_ssize_t count_items(const Program *p, const Py_buffer *view)
{
    const Py_ssize_t batch_axes = view->ndim - p->axes;
    for (Py_ssize_t axis = 0; axis < p->axes; axis++)
        if (batch_axes < 0 || view->shape[batch_axes + axis] != p->shape[axis])
            return -1;
    return p->input_count ? view->len / (DOUBLE_SIZE * p->input_count) : -1;
}

/* Return the tuple (*batch, *result_shape) as a new reference, or NULL with an exception. */
static ALWAYS_INLINE PyObject *output_shape(const Program *p, const Py_ssize_t *batch, Py_ssize_t batch_axes)
{
    if (!batch_axes)
        return Py_NewRef(p->result_shape);
    const Py_ssize_t result_axes = PyTuple_GET_SIZE(p->result_shape);
    PyObject *shape = PyTuple_New(batch_axes + result_axes);
    if (!shape)
        return NULL;
    for (Py_ssize_t axis = 0; axis < batch_axes; axis++) {
        PyObject *length = PyLong_FromSsize_t(batch[axis]);
        if (!length) {
            Py_DECREF(shape);
            return NULL;
        }
        PyTuple_SET_ITEM(shape, axis, length);
    }
    for (Py_ssize_t axis = 0; axis < result_axes; axis++)
        PyTuple_SET_ITEM(shape, batch_axes + axis, Py_NewRef(PyTuple_GET_ITEM(p->result_shape, axis)));
    return shape;
}

/* Run the job into a new array (*batch, *result_shape). Return that, None if it is declined, or NULL on an error. */
static PyObject *run_into_new_array(const Program *p, Job *job, const Py_ssize_t *batch, Py_ssize_t batch_axes)
{
    PyObject *shape = output_shape(p, batch, batch_axes);
    if (!shape)
        return NULL;
    PyObject *result = PyObject_CallOneArg(p->make_array, shape);
    Py_DECREF(shape);
    Py_buffer view;
    if (!result || PyObject_GetBuffer(result, &view, PyBUF_WRITABLE) < 0) {
        Py_XDECREF(result);
        return NULL;
    }
    job->out = view.buf;
    job->out_stride = DOUBLE_SIZE * p->result_count;
    const int has_right_size = view.len / job->out_stride == job->count;
    const int done = has_right_size ? run_job(p, job) : 0;
    PyBuffer_Release(&view);
    if (done > 0)
        return result;
    Py_DECREF(result);
    return done < 0 ? NULL : Py_NewRef(Py_None);
}

/* run(items) is behind `Function.of` and `Function.shortcut`. */
static PyObject *Program_run(PyObject *self, PyObject *items)
{
    const Program *p = (Program *)self;
    double floats[STACK_REGISTERS];
    Job job = {.in = (const char *)floats, .count = 1};
    if (copy_float_sequence(p, items, floats))
        return run_into_new_array(p, &job, NULL, 0);
    Py_buffer view;
    if (!get_double_buffer(items, &view, 0))
        Py_RETURN_NONE;
    job.in = view.buf;
    job.count = count_items(p, &view);
    const Py_ssize_t batch_axes = view.ndim - p->axes;
    PyObject *result = job.count < 0 ? Py_NewRef(Py_None) : run_into_new_array(p, &job, view.shape, batch_axes);
    PyBuffer_Release(&view);
    return result;
}

/* repeat(states, most) is behind `Function.repeat`. */
static PyObject *Program_repeat(PyObject *self, PyObject *arguments)
{
    const Program *p = (Program *)self;
    PyObject *states;
    Job job = {.out_stride = DOUBLE_SIZE * p->input_count};
    Py_buffer view;
    if (!PyArg_ParseTuple(arguments, "On", &states, &job.most_rounds))
        return NULL;
    if (p->result_count > p->input_count || job.most_rounds < 1 || !get_double_buffer(states, &view, PyBUF_WRITABLE))
        Py_RETURN_FALSE;
    job.in = job.out = view.buf;
    job.count = count_items(p, &view);
    const int done = job.count < 0 ? 0 : run_job(p, &job);
    PyBuffer_Release(&view);
    return done < 0 ? NULL : PyBool_FromLong(done);
}

/* write(offsets, floats, buffer) is behind `Function.writer`. */
static PyObject *Program_write(PyObject *self, PyObject *const *arguments, Py_ssize_t count)
{
    const Program *p = (Program *)self;
    if (count != 3 || !PyBytes_CheckExact(arguments[0]) ||
        PyBytes_GET_SIZE(arguments[0]) != INDEX_SIZE * p->result_count) {
        PyErr_SetString(PyExc_TypeError, "write takes an offset for each result, floats and a buffer");
        return NULL;
    }
    PyObject *offsets = arguments[0], *item = arguments[1], *buffer = arguments[2];
    double floats[STACK_REGISTERS];
    Py_buffer view;
    if (PyObject_GetBuffer(buffer, &view, PyBUF_WRITABLE) < 0)
        return NULL;
    Job job = {.in = (const char *)floats, .out = view.buf, .count = 1, .offsets = PyBytes_AS_STRING(offsets)};
    int can_run = copy_float_sequence(p, item, floats);
    for (Py_ssize_t i = 0; can_run && i < p->result_count; i++) {
        int32_t offset;
        memcpy(&offset, job.offsets + INDEX_SIZE * i, INDEX_SIZE);
        can_run = offset >= 0 && offset <= view.len - DOUBLE_SIZE;
    }
    const int done = can_run ? run_job(p, &job) : 0;
    PyBuffer_Release(&view);
    return done < 0 ? NULL : PyBool_FromLong(done);
}

/* ---- Making and validating a program ---- */

/* Return a copy of `bytes`, and set `count` to its number of elements of `size`. Return NULL if that is not whole. */
static void *copy_of_bytes(PyObject *bytes, Py_ssize_t size, Py_ssize_t *count)
{
    const Py_ssize_t length = PyBytes_GET_SIZE(bytes);
    void *copy = length % size ? NULL : PyMem_Malloc(length + 1);
    *count = length / size;
    return copy ? memcpy(copy, PyBytes_AS_STRING(bytes), length) : NULL;
}

/* Set `axes`, `shape` and `input_count` from a tuple. Return 0 if the shape is impossible or too large. */
static int set_item_shape(Program *p, PyObject *shape)
{
    p->axes = PyTuple_GET_SIZE(shape);
    p->input_count = 1;
    for (Py_ssize_t axis = 0; axis < p->axes; axis++) {
        const Py_ssize_t length = axis < MAX_AXES ? PyLong_AsSsize_t(PyTuple_GET_ITEM(shape, axis)) : -1;
        if (length < 0 || length > MAX_REGISTERS || (int64_t)length * p->input_count > MAX_REGISTERS)
            return 0;
        p->shape[axis] = length;
        p->input_count *= length;
    }
    return 1;
}

/* Return whether the program is safe to run without further checks. Every register that is read must exist and have
 * been written, and no step may write to an input, a constant or one of its own operands. */
static int is_sound(const Program *p)
{
    const Py_ssize_t preloaded = p->input_count + p->constant_count;
    if (p->register_count < preloaded || p->register_count > MAX_REGISTERS)
        return 0;
    if (p->result_count < 1 || p->result_count > MAX_REGISTERS)
        return 0;
    char *written = PyMem_Calloc(p->register_count + 1, 1);
    if (!written)
        return 0;
    memset(written, 1, preloaded);
#define READABLE(index) ((index) >= 0 && (index) < p->register_count && written[index])
    int sound = 1;
    for (const Step *s = p->steps; sound && s < p->steps + p->step_count; s++) {
        const int is_known = s->operation >= 0 && s->operation < OPERATION_COUNT;
        const int can_read = READABLE(s->a) && READABLE(s->b) && READABLE(s->c);
        const int can_write = s->result >= preloaded && s->result < p->register_count;
        const int overwrites_operand = s->result == s->a || s->result == s->b || s->result == s->c;
        sound = is_known && can_read && can_write && !overwrites_operand;
        if (sound)
            written[s->result] = 1;
    }
    for (Py_ssize_t i = 0; i < p->result_count; i++)
        sound = sound && READABLE(p->results[i]);
    for (Py_ssize_t i = 0; i < p->condition_count; i++)
        sound = sound && READABLE(p->conditions[i]);
    PyMem_Free(written);
    return sound;
}

static PyObject *Program_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords)
{
    PyObject *steps, *constants, *results, *conditions, *shape, *result_shape, *make_array;
    Py_ssize_t registers;
    (void)keywords;
    if (!PyArg_ParseTuple(arguments, "SSSSnO!O!O", &steps, &constants, &results, &conditions, &registers,
                          &PyTuple_Type, &shape, &PyTuple_Type, &result_shape, &make_array))
        return NULL;
    Program *p = (Program *)type->tp_alloc(type, 0);
    if (!p)
        return NULL;
    p->register_count = registers;
    p->result_shape = Py_NewRef(result_shape);
    p->make_array = Py_NewRef(make_array);
    p->steps = copy_of_bytes(steps, sizeof(Step), &p->step_count);
    p->constants = copy_of_bytes(constants, DOUBLE_SIZE, &p->constant_count);
    p->results = copy_of_bytes(results, INDEX_SIZE, &p->result_count);
    p->conditions = copy_of_bytes(conditions, INDEX_SIZE, &p->condition_count);
    if (p->steps && p->constants && p->results && p->conditions && set_item_shape(p, shape) && is_sound(p))
        return (PyObject *)p;
    Py_DECREF(p);
    PyErr_SetString(PyExc_ValueError, "this is not a sound program");
    return NULL;
}

static void Program_free(PyObject *self)
{
    Program *p = (Program *)self;
    PyMem_Free(p->steps);
    PyMem_Free(p->constants);
    PyMem_Free(p->results);
    PyMem_Free(p->conditions);
    Py_XDECREF(p->result_shape);
    Py_XDECREF(p->make_array);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef methods[] = {
    {"run", Program_run, METH_O, "run(items): return a new array of the results, or None to decline."},
    {"repeat", Program_repeat, METH_VARARGS, "repeat(states, most): iterate in place, or return False to decline."},
    {"write", (PyCFunction)(void (*)(void))Program_write, METH_FASTCALL,
     "write(offsets, floats, buffer): store one item's results in a buffer, or return False to decline."},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject ProgramType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "rmc_kinematics._evaluator.Program",
    .tp_doc = "Program(steps, constants, results, conditions, registers, shape, result_shape, make_array)",
    .tp_basicsize = sizeof(Program),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = Program_new,
    .tp_dealloc = Program_free,
    .tp_methods = methods,
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "rmc_kinematics._evaluator", .m_size = -1};

PyMODINIT_FUNC PyInit__evaluator(void)
{
    /* This expands to Py_BuildValue("(ss...)", "add", "subtract", ...). A name's index is the operation's code. */
#define AS_FORMAT(name, value, is_extreme, by_library) "s"
#define AS_NAME(name, value, is_extreme, by_library) , #name
    PyObject *names = Py_BuildValue("(" OPERATIONS(AS_FORMAT) ")" OPERATIONS(AS_NAME));
    if (!names)
        return NULL;
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &ProgramType) < 0)
        Py_CLEAR(module);
    if (module && PyModule_AddObjectRef(module, "OPERATIONS", names) < 0)
        Py_CLEAR(module);
    Py_DECREF(names);
    return module;
}
