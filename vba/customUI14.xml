<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="xlbatchTab" label="xlbatch" keytip="XB">
        <group id="xlbatchPlantGroup" label="Plant">
          <splitButton id="xlbatchNewPlantChoice" size="large" keytip="N">
            <button id="xlbatchNewPlant" label="New plant"
                    imageMso="FileNew" onAction="XlbatchNewPlant" screentip="New plant"
                    supertip="Opens a new workbook with the input sheets, ready to fill in."/>
            <menu id="xlbatchLayouts">
              <button id="xlbatchNewPlantAcross" label="New plant, periods across"
                      onAction="XlbatchNewPlantAcross" screentip="New plant, periods across"
                      supertip="Opens a new workbook whose tables have periods and stages across the page."/>
            </menu>
          </splitButton>
          <menu id="xlbatchExamples" label="Open example" size="large" keytip="E"
                imageMso="FileOpen" screentip="Open example"
                supertip="Opens your own copy of a worked example.">
$examples
          </menu>
          <button id="xlbatchCheck" label="Check inputs" size="large" keytip="C"
                  imageMso="ErrorChecking" onAction="XlbatchCheck" screentip="Check inputs"
                  supertip="Lists every fault in the input sheets, with a link to its cell, and shows how each table was read."/>
        </group>
        <group id="xlbatchSolveGroup" label="Optimise">
          <button id="xlbatchSolve" label="Solve" size="large" keytip="S"
                  imageMso="MacroPlay" onAction="XlbatchSolve" screentip="Solve"
                  supertip="Finds the most profitable design and plan, and writes the result sheets. The status bar shows progress."/>
          <button id="xlbatchScenarios" label="Scenarios" size="large" keytip="R"
                  imageMso="TableInsert" onAction="XlbatchScenarios" screentip="Scenarios"
                  supertip="Solves each scenario of the Scenarios sheet. With probabilities, also finds the one design that is best over them all."/>
          <button id="xlbatchStudy" label="Study" size="large" keytip="U"
                  imageMso="ChartTypeColumnInsertGallery" onAction="XlbatchStudy" screentip="Study"
                  supertip="Shows what you would lose by designing for the slackest, the busiest or the average period alone."/>
          <button id="xlbatchSensitivity" label="Sensitivity" size="large" keytip="V"
                  imageMso="WhatIfAnalysisMenu" onAction="XlbatchSensitivity" screentip="Sensitivity"
                  supertip="Shows how the profit and the design change if prices, demand or costs turn out 20% higher or lower. A Sweeps sheet chooses other inputs."/>
          <button id="xlbatchStop" label="Stop" size="large" keytip="T"
                  imageMso="CancelRequest" onAction="XlbatchStop" screentip="Stop"
                  supertip="Ends the run, and keeps the best plan found so far."/>
        </group>
        <group id="xlbatchHelpGroup" label="Help">
          <button id="xlbatchHelp" label="Help" size="large" keytip="H"
                  imageMso="Help" onAction="XlbatchHelp" screentip="Help"
                  supertip="Explains the buttons and every input column. Works offline."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
