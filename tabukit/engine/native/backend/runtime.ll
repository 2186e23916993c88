; What checked code calls when it fails, and from its loops. faults.py reads what this writes.

%note = type { ptr, [4 x i64] }
%record = type { i64, i64, [3 x ptr], [32 x %note] }

@tabukit.key = external global i8
@tabukit.on_poll = external global i8

declare i64 @tabukit.time(ptr)
declare ptr @PyThread_tss_get(ptr)
declare i32 @PyGILState_Ensure()
declare void @PyGILState_Release(i32)
declare ptr @PyObject_CallNoArgs(ptr)
declare void @PyErr_Fetch(ptr, ptr, ptr)
declare void @Py_DecRef(ptr)

; Append a note to the thread's record. A site that begins with "!" starts the record afresh.
define linkonce_odr void @tabukit.note(ptr %site, i64 %a, i64 %b, i64 %c, i64 %d) #0 {
  %record = call ptr @PyThread_tss_get(ptr @tabukit.key)
  %earlier = load i64, ptr %record
  %initial = load i8, ptr %site
  %afresh = icmp eq i8 %initial, 33
  %count = select i1 %afresh, i64 0, i64 %earlier
  %fits = icmp ult i64 %count, 32
  br i1 %fits, label %write, label %done
write:
  %note = getelementptr %record, ptr %record, i64 0, i32 3, i64 %count
  %to.a = getelementptr %note, ptr %note, i64 0, i32 1, i64 0
  %to.b = getelementptr %note, ptr %note, i64 0, i32 1, i64 1
  %to.c = getelementptr %note, ptr %note, i64 0, i32 1, i64 2
  %to.d = getelementptr %note, ptr %note, i64 0, i32 1, i64 3
  store ptr %site, ptr %note
  store i64 %a, ptr %to.a
  store i64 %b, ptr %to.b
  store i64 %c, ptr %to.c
  store i64 %d, ptr %to.d
  %next = add i64 %count, 1
  store i64 %next, ptr %record
  br label %done
done:
  ret void
}

; Once a second, let Python handle its signals. True if that raised an exception.
define linkonce_odr i1 @tabukit.poll() #0 {
  %record = call ptr @PyThread_tss_get(ptr @tabukit.key)
  %polled.at = getelementptr %record, ptr %record, i64 0, i32 1
  %type = getelementptr %record, ptr %record, i64 0, i32 2, i64 0
  %value = getelementptr %record, ptr %record, i64 0, i32 2, i64 1
  %traceback = getelementptr %record, ptr %record, i64 0, i32 2, i64 2
  %before = load i64, ptr %polled.at
  %now = call i64 @tabukit.time(ptr null)
  %due = icmp ne i64 %now, %before
  br i1 %due, label %ask, label %done
ask:
  store i64 %now, ptr %polled.at
  %lock = call i32 @PyGILState_Ensure()
  %result = call ptr @PyObject_CallNoArgs(ptr @tabukit.on_poll)
  %failed = icmp eq ptr %result, null
  br i1 %failed, label %keep, label %release
keep:
  call void @PyErr_Fetch(ptr %type, ptr %value, ptr %traceback)
  br label %release
release:
  call void @Py_DecRef(ptr %result)
  call void @PyGILState_Release(i32 %lock)
  br label %done
done:
  %raised = load ptr, ptr %type
  %stop = icmp ne ptr %raised, null
  ret i1 %stop
}

; Neither touches what a search reads, so a call keeps nothing from being hoisted out of a loop.
attributes #0 = { cold noinline nounwind optnone memory(argmem: read, inaccessiblemem: readwrite) }
