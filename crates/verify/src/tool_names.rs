//! The names that tools provide without a declaration. Code that uses them is right for its tool, and is not reported.

use moconv_parser::{Flags, Symbol, ast};
use moconv_resolve::{Class, Db, Reference, Role};

/// Functions of Dymola for use in models.
const DYMOLA_FUNCTIONS: &str = "analysisType arccos arcsin arctan arctan2 classDirectory constrain defineBranch \
    defineDefaultDisplayUnit definePotentialRoot defineRoot defineUnitConversion direction dymTableInit dymTableIpo1 \
    dymTableIpo2 dymTableTimeIni dymTableTimeIpo dymTableTimeTmax dymTableTimeTmin integerString isPresent isRoot ln \
    LogVariable PackMaterial PackShape RandomNormal RandomSeed RandomUniform realString sqr";

/// The commands of Dymola's scripting language, which functions may call.
const DYMOLA_COMMANDS: &str = "AddModelicaPath animationOnline animationPosition animationRedraw animationSetup \
    animationSpeed cd checkModel clear clearFlags clearlog clearPlot closeModel createPlot createTable \
    DefaultModelicaVersion document DymolaLicenseInfo DymolaVersion DymolaVersionNumber eraseClasses Execute \
    ExecuteCommand existTrajectoryNames exit experiment experimentGetOutput experimentSetupOutput exportAnimation \
    exportDiagram exportDocumentation exportEquations exportIcon exportInitial exportInitialDsin ExportPlotAsImage \
    getClassText getDependentLibraries GetDymolaCompiler getExperiment getLastError importFMU importInitial \
    importInitialResult initialized interpolateTrajectory linearizeModel list listfunctions loadAnimation openModel \
    openModelFile plot plotArray plotArrays plotDocumentation plotExpression plotHeading plotParametricCurve \
    plotParametricCurves plotRowColumnLabels plotScatter plotSignalDifference plotSignalOperator \
    plotSignalOperatorHarmonic plotText plotTitle plotWindowSetup printPlot printPlotArray printPlotArrays readMatrix \
    readMatrixSize readStringMatrix readTrajectory readTrajectoryNames readTrajectorySize removePlots removeResults \
    RequestOption RunAnimation RunScript savelog saveModel saveSettings saveTotalModel setClassText SetDymolaCompiler \
    SetVariable ShowComponent showMessageWindow signalOperatorValue simulateExtendedModel simulateModel \
    simulateMultiExtendedModel simulateMultiResultsModel system trace translateModel translateModelExport \
    translateModelFMU variables verifyCompiler visualize3dModel writeMatrix writeTrajectory";

/// Functions of OpenModelica, those of PDEModelica included.
const OPENMODELICA_FUNCTIONS: &str = "print classDirectory pder extrapolateField";

/// Packages and records of flags, as in `Advanced.Define.DAEsolver` and `OpenModelica.Scripting.loadModel`.
const PACKAGES: &str = "Advanced Hidden DymolaCommands DymolaBuiltin DataFiles Plot3D Subtask OpenModelica Uncertainty";

/// Dymola's flags that stand in no record.
const FLAGS: &str = "Evaluate OutputCPUtime";

const TYPES: &str = "DomainLineSegment1D Uncertainty Distribution Correlation";

/// What an `optimization` class of Optimica has without declaring it.
const OPTIMIZATION_ELEMENTS: &str = "startTime finalTime objective objectiveIntegrand static";

/// Attributes of `Real` in Optimica, in PDEModelica, and for OpenModelica's uncertainties.
const ATTRIBUTES: &str = "free initialGuess domain uncertain distribution";

/// Whether a tool provides the first identifier of a name that is written in `class`, and that lookup has not found.
pub(crate) fn is_built_into_a_tool<'db>(db: &'db dyn Db, class: Class<'db>, reference: &Reference<'_, 'db>) -> bool {
    let head = reference.path.head();
    if class.outline(db).is(Flags::OPTIMIZATION) && lists(OPTIMIZATION_ELEMENTS, head) {
        return true;
    }
    if reference.path.len() > 1 || reference.role == Role::Import {
        return lists(PACKAGES, head);
    }
    if reference.role == Role::Type {
        return lists(TYPES, head);
    }
    let is_function = [DYMOLA_FUNCTIONS, DYMOLA_COMMANDS, OPENMODELICA_FUNCTIONS].iter().any(|it| lists(it, head));
    lists(FLAGS, head) || ((is_function || lists(TYPES, head)) && is_called(reference))
}

/// Whether a tool gives the predefined types an attribute with this name.
pub(crate) fn is_attribute_of_a_tool(name: Symbol) -> bool {
    lists(ATTRIBUTES, name)
}

fn is_called(reference: &Reference<'_, '_>) -> bool {
    let parent = reference.written.name().and_then(|name| name.node().parent());
    parent.is_some_and(|parent| parent.cast::<ast::Call<'_>>().is_some())
}

fn lists(words: &str, name: Symbol) -> bool {
    words.split_whitespace().any(|word| word == name.as_str())
}
