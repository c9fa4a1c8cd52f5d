# Writes OUTPUT and OUTPUT.gz: piolens.1.in with each command's --help from PROGRAM, so that the man
# page cannot fall behind the options.
cmake_minimum_required(VERSION 3.20)

function(read_help variable)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

# Help is a usage line, a paragraph, groups of options under headings, and examples.
function(append_command name)
  read_help(text ${name})
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n( *)([.'])" "\n\\1\\\\&\\2" text "${text}")
  string(REGEX REPLACE "`([^`]*)`" "\\\\fB\\1\\\\fR" text "${text}")

  set(examples "")
  if(text MATCHES "^(.*\n)\nExamples:\n(.*)$")
    set(text "${CMAKE_MATCH_1}")
    string(REPLACE "'" "\\(aq" examples "${CMAKE_MATCH_2}")
    set(examples ".SS Examples\n.EX\n${examples}.EE\n")
  endif()
  string(REGEX REPLACE "^Usage: ([^\n]*)" "\\\\fB\\1\\\\fR" text "${text}")
  string(REGEX REPLACE "\n\n([A-Z][^\n]*):\n" "\n.SS \\1\n" text "${text}")
  string(REGEX REPLACE "\n  (\\\\-[^ \n]*)(( [^ \n]+)?) *" "\n.TP\n\\\\fB\\1\\\\fI\\2\\\\fR\n"
         text "${text}")
  string(REGEX REPLACE "\\\\fR\n\n +" "\\\\fR\n" text "${text}")
  string(REGEX REPLACE "\n +" "\n" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  string(TOUPPER ${name} heading)
  set(COMMANDS "${COMMANDS}.SH PIOLENS ${heading}\n${text}${examples}" PARENT_SCOPE)
endfunction()

read_help(overview)
string(REGEX MATCHALL "\n  [a-z]+ " names "${overview}")
foreach(name ${names})
  string(STRIP "${name}" name)
  append_command(${name})
endforeach()
string(STRIP "${COMMANDS}" COMMANDS)

file(READ ${CMAKE_CURRENT_LIST_DIR}/piolens.1.in template)
string(CONFIGURE "${template}" page @ONLY)
file(WRITE ${OUTPUT} "${page}")
execute_process(COMMAND gzip -9nc ${OUTPUT} OUTPUT_FILE ${OUTPUT}.gz COMMAND_ERROR_IS_FATAL ANY)
