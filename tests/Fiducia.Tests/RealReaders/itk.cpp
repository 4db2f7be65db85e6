// Writes and applies transforms with ITK. LibraryTests builds and runs it. Points are LPS.
//   itk write FOLDER    writes a rigid transform of each type, and prints its name and where it takes the probe
//   itk apply FILE      prints where a .tfm file or a displacement field takes the probe
#include <itkAffineTransform.h>
#include <itkCenteredAffineTransform.h>
#include <itkCenteredEuler3DTransform.h>
#include <itkIdentityTransform.h>
#include <itkImageFileReader.h>
#include <itkMetaDataObject.h>
#include <itkNrrdImageIO.h>
#include <itkQuaternionRigidTransform.h>
#include <itkScaleVersor3DTransform.h>
#include <itkSimilarity3DTransform.h>
#include <itkTransformFileReader.h>
#include <itkTransformFileWriter.h>
#include <itkTxtTransformIO.h>
#include <itkVectorLinearInterpolateImageFunction.h>

#include <cstdio>
#include <string>
#include <vector>

using Point = itk::Point<double, 3>;
const double probe[] = {12, -34, 56}, centre[] = {20, 150, -600};

void Print(const std::string& name, const Point& point) {
  std::printf("%s %.6f %.6f %.6f\n", name.c_str(), point[0], point[1], point[2]);
}

void Save(const std::string& folder, const itk::Transform<double, 3, 3>* transform) {
  auto writer = itk::TransformFileWriter::New();
  writer->SetTransformIO(itk::TxtTransformIO::New());
  writer->SetInput(transform);
  writer->SetFileName(folder + "/" + transform->GetNameOfClass() + ".tfm");
  writer->Update();
  Print(transform->GetNameOfClass(), transform->TransformPoint(Point(probe)));
}

template <class Transform>
void Write(const std::string& folder, std::vector<double> values) {
  auto transform = Transform::New();
  transform->SetCenter(Point(centre));
  transform->SetParameters(typename Transform::ParametersType(values.data(), values.size()));
  Save(folder, transform);
}

void ApplyField(const std::string& path) {
  using Field = itk::Image<itk::Vector<float, 3>, 3>;
  auto reader = itk::ImageFileReader<Field>::New();
  reader->SetImageIO(itk::NrrdImageIO::New());
  reader->SetFileName(path);
  reader->Update();
  std::string intent;
  itk::ExposeMetaData(reader->GetMetaDataDictionary(), "intent_code", intent);
  auto field = itk::VectorLinearInterpolateImageFunction<Field>::New();
  field->SetInputImage(reader->GetOutput());
  Point point(probe);
  const auto shift = field->Evaluate(point);
  for (int axis = 0; axis < 3; axis++) point[axis] += shift[axis];
  Print(intent, point);
}

int main(int, char** arguments) {
  const std::string verb = arguments[1], path = arguments[2];
  if (verb == "write") {
    Save(path, itk::IdentityTransform<double, 3>::New());
    Write<itk::Euler3DTransform<double>>(path, {0.3, -0.7, 1.1, 3, -7, 11});
    Write<itk::CenteredEuler3DTransform<double>>(path, {0.3, -0.7, 1.1, 5, 6, 7, 3, -7, 11});
    Write<itk::VersorRigid3DTransform<double>>(path, {0.1, -0.2, 0.3, 3, -7, 11});
    Write<itk::Similarity3DTransform<double>>(path, {0.1, -0.2, 0.3, 3, -7, 11, 1});
    Write<itk::ScaleVersor3DTransform<double>>(path, {0.1, -0.2, 0.3, 3, -7, 11, 1, 1, 1});
    Write<itk::QuaternionRigidTransform<double>>(path, {0.2, -0.4, 0.4, 0.8, 3, -7, 11});
    Write<itk::AffineTransform<double, 3>>(path, {0, -1, 0, 1, 0, 0, 0, 0, 1, 3, -7, 11});
    Write<itk::CenteredAffineTransform<double, 3>>(path, {0, -1, 0, 1, 0, 0, 0, 0, 1, 5, 6, 7, 3, -7, 11});
  } else if (path.rfind(".nrrd") != std::string::npos) {
    ApplyField(path);
  } else {
    auto reader = itk::TransformFileReader::New();
    reader->SetTransformIO(itk::TxtTransformIO::New());
    reader->SetFileName(path);
    reader->Update();
    auto transform = dynamic_cast<itk::Transform<double, 3, 3>*>(reader->GetTransformList()->front().GetPointer());
    Print("transform", transform->TransformPoint(Point(probe)));
  }
}
