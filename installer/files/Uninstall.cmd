@echo off
rem Removes xlbatch for this user. Workbooks are not touched.
setlocal DisableDelayedExpansion
title Uninstall xlbatch
if not exist "%~dp0program\python.exe" goto not_unpacked
"%~dp0program\python.exe" -B -m xlbatch_setup uninstall
set status=%errorlevel%
if %status%==10 goto delete_this_folder
pause
exit /b %status%

:not_unpacked
echo Please unpack the whole zip file first: right-click it, and choose Extract All.
echo Then double-click Uninstall in the new folder.
pause
exit /b 1

:delete_this_folder
rem A running Python cannot delete itself, so it leaves that to this script.
cd /d "%SystemRoot%"
rmdir /s /q "%~dp0program"
if exist "%~dp0program" goto not_deleted
echo xlbatch is removed. Your workbooks are as you left them.
pause
rem This file is moved first, because it would keep its folder from being removed while it is open.
rem It is all one line, because no further line can be read after the move.
set "last=%TEMP%\xlbatch-uninstall.tmp"
move /y "%~f0" "%last%" >nul & rmdir "%~dp0" 2>nul & del "%last%" & exit 0

:not_deleted
echo Some files were in use. Restart Windows, and then delete "%~dp0program".
pause
exit /b 1
