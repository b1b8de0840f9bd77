<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="switch" name="A protein that promotes its own synthesis">
    <listOfCompartments>
      <compartment id="cell" size="1"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="P" compartment="cell" initialConcentration="1"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="V" value="2.5"/>
      <parameter id="K" value="1"/>
      <parameter id="d" value="1"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="synthesis" reversible="false">
        <listOfProducts><speciesReference species="P"/></listOfProducts>
        <kineticLaw>
          <!-- V P^2/(K^2 + P^2) -->
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><divide/>
              <apply><times/><ci>V</ci><apply><power/><ci>P</ci><cn>2</cn></apply></apply>
              <apply><plus/>
                <apply><power/><ci>K</ci><cn>2</cn></apply>
                <apply><power/><ci>P</ci><cn>2</cn></apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="decay" reversible="false">
        <listOfReactants><speciesReference species="P"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>d</ci><ci>P</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
