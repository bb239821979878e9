Attribute VB_Name = "Ribbon"
' The ribbon's buttons. Each starts Python and returns at once, so Excel stays free.
Option Explicit

Public Sub XlbatchNewPlant(control As Object)
    Launch "new"
End Sub

Public Sub XlbatchNewPlantAcross(control As Object)
    Launch "new --layout wide"
End Sub

Public Sub XlbatchOpenExample(control As Object)
    Launch "example --name " & AsHex(control.Tag)
End Sub

Public Sub XlbatchCheck(control As Object)
    LaunchOnWorkbook "check"
End Sub

Public Sub XlbatchSolve(control As Object)
    LaunchOnWorkbook "solve"
End Sub

Public Sub XlbatchScenarios(control As Object)
    LaunchOnWorkbook "scenarios"
End Sub

Public Sub XlbatchStudy(control As Object)
    LaunchOnWorkbook "study"
End Sub

Public Sub XlbatchSensitivity(control As Object)
    LaunchOnWorkbook "sensitivity"
End Sub

Public Sub XlbatchStop(control As Object)
    Launch "stop"
End Sub

Public Sub XlbatchHelp(control As Object)
    Launch "help"
End Sub

' For "xlbatch doctor --excel", whose hidden Excel must show no message.
Public Function XlbatchPing(ByVal token As String) As String
    XlbatchPing = TryToLaunch("ping --name " & AsHex(token))
End Function

Private Sub LaunchOnWorkbook(ByVal action As String)
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a plant's workbook first. If it is in Protected View, click Enable Editing.", _
            vbInformation, "xlbatch"
    Else
        Launch action & " --name " & AsHex(ActiveWorkbook.Name) & " --window " & WindowHandle()
    End If
End Sub

Private Sub Launch(ByVal arguments As String)
    Dim problem As String
    problem = TryToLaunch(arguments)
    If problem = "" Then Exit Sub
    MsgBox "Excel could not start " & PythonPath() & " (" & problem & ")." & vbLf & vbLf & _
        "If Office may not start programs on this computer, choose ""xlbatch Solve"" in the " & _
        "Start menu, or run ""xlbatch solve --live"" in a terminal." & vbLf & vbLf & _
        "If Python has moved, install xlbatch again, or run ""xlbatch addin install"".", _
        vbExclamation, "xlbatch"
End Sub

' Returns "", or what went wrong.
Private Function TryToLaunch(ByVal arguments As String) As String
    On Error GoTo Failed
    ' -P keeps files in Excel's current folder from being taken for Python modules.
    StartPython PythonPath(), "-P -m xlbatch ribbon " & arguments
    Exit Function
Failed:
    TryToLaunch = "error " & Err.Number & ": " & Err.Description
End Function

' Four digits for each UTF-16 unit, so that no shell or code page can change the text.
Private Function AsHex(ByVal plain As String) As String
    Dim position As Long
    Dim digits As String
    For position = 1 To Len(plain)
        digits = digits & Right$("000" & Hex$(AscW(Mid$(plain, position, 1))), 4)
    Next position
    AsHex = digits
End Function
