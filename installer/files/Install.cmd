@echo off
rem Installs or upgrades xlbatch for this user. An argument names another folder to install into.
setlocal DisableDelayedExpansion
title Install xlbatch
if not exist "%~dp0program\python.exe" goto not_unpacked
"%~dp0program\python.exe" -B -m xlbatch_setup install %*
set status=%errorlevel%
pause
exit /b %status%

:not_unpacked
echo Please unpack the whole zip file first: right-click it, and choose Extract All.
echo Then double-click Install in the new folder.
pause
exit /b 1
